package denoise

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// gaps says which elements of a problem were missing, and how they were filled.
type gaps struct {
	at        []int   // offsets
	noise     float64 // the variance about the model that filled them
	unsure    int
	converged bool
	stalled   bool
}

// note adds the filling to what a solver reports.
func (g *gaps) note(info Info) Info {
	if g != nil {
		info.Filled, info.Unsure = len(g.at), g.unsure
		info.Stalled, info.Converged = g.stalled, info.Converged && g.converged
	}
	return info
}

// FillMemory estimates, from above, the bytes that a tensor with missing
// elements needs beyond those of [Memory].
func FillMemory(shape ...int) int64 {
	if shape = squeezed(shape); len(shape) < 2 {
		return int64(min(8*elements(shape), 1<<62))
	}
	rank := float64(fillRankLimit(shape))
	gram, _ := gramElements(shape)
	return int64(min(8*(10*elements(shape)+5*gram+5*sideLengths(shape)*rank*(rank+3)), 1<<62))
}

func squeezed(shape []int) []int {
	return slices.DeleteFunc(slices.Clone(shape), func(size int) bool { return size == 1 })
}

// fillGaps replaces each NaN in data by its expected value, given the other elements.
func fillGaps(data []float64, shape []int) (*gaps, error) {
	known, err := countKnown(data, shape)
	if err != nil {
		return nil, err
	}
	g, mask := new(gaps), make([]float64, len(data))
	for i, v := range data {
		if math.IsNaN(v) {
			g.at, data[i] = append(g.at, i), 0
		} else {
			mask[i] = 1
		}
	}
	c := completion{shape: squeezed(shape), data: data, mask: mask, known: float64(len(data) - len(g.at))}
	estimate := c.fit()
	g.noise, g.stalled, g.converged = c.noise, c.stalled, c.converged && !c.stalled
	index := make([]int, len(shape))
	for _, at := range g.at {
		data[at] = estimate[at]
		unsure := c.rank() == 0 && c.total > 0
		for n, i := range indexOf(index, at, shape) {
			unsure = unsure || known[n][i] < c.rank()
		}
		if unsure {
			g.unsure++
		}
	}
	return g, nil
}

// countKnown counts the elements of each slice that are not NaN. It refuses a
// pattern that leaves some element open under any low-rank model.
func countKnown(data []float64, shape []int) ([][]int, error) {
	known, first := make([][]int, len(shape)), make([]int, len(shape))
	var group []int // for each slice, another that known elements tie it to
	for n, size := range shape {
		known[n], first[n] = make([]int, size), len(group)
		for range size {
			group = append(group, len(group))
		}
	}
	root := func(slice int) int {
		for ; group[slice] != slice; slice = group[slice] {
			group[slice] = group[group[slice]]
		}
		return slice
	}
	index, longest := make([]int, len(shape)), slices.Index(shape, slices.Max(shape))
	for at, v := range data {
		if math.IsNaN(v) {
			continue
		}
		for n, i := range indexOf(index, at, shape) {
			if known[n][i]++; shape[n] > 1 {
				group[root(first[n]+i)] = root(first[longest] + index[longest])
			}
		}
	}
	if slices.Max(known[0]) == 0 {
		return nil, errors.New("every element is NaN, so there is nothing to fill them from")
	}
	for n := range shape {
		if i := slices.Index(known[n], 0); i >= 0 {
			return nil, fmt.Errorf(
				"slice %d of mode %d (counting from 0) is all NaN, so nothing can fill it; leave that slice out", i, n)
		}
	}
	for i := range shape[longest] {
		if root(first[longest]+i) != root(first[longest]) {
			return nil, fmt.Errorf("no known elements link slices 0 and %d of mode %d (counting from 0), "+
				"so the NaN between them cannot be filled; denoise the blocks apart", i, longest)
		}
	}
	return known, nil
}
