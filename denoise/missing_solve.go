package denoise

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

// solveFilled is the solver's solve, for a problem that may have had gaps.
func (m *method) solveFilled(dst []float64, t problem) Info {
	if t.gaps == nil {
		return m.solver.solve(dst, t)
	}
	switch s := m.solver.(type) {
	case *auto:
		return t.gaps.note(s.solveKnown(dst, t))
	case *wiener:
		return t.gaps.note(solveWithEvenNoise(s, dst, t, t.gaps.noise, nil))
	case *hooi:
		return t.gaps.note(s.solveKnown(dst, t))
	}
	return t.gaps.note(m.solver.solve(dst, t))
}

// solveWithEvenNoise serves the methods that measure the noise, and would find too
// little of it, as the filled elements have none. It gives them noise, once with
// each sign, so that its effect on the mean of the two results cancels.
func solveWithEvenNoise(s solver, dst []float64, t problem, noise float64, centred []linalg.Mode) (info Info) {
	filled, result := t.data, make([]float64, len(dst))
	t.data = slices.Clone(filled)
	clear(dst)
	for _, sign := range [...]float64{1, -1} {
		random := rand.New(rand.NewPCG(0x9e3779b97f4a7c15, uint64(len(dst))))
		for _, at := range t.gaps.at {
			if filled[at] != 0 { // a slice of zeros stays one
				t.data[at] = filled[at] + sign*math.Sqrt(noise)*random.NormFloat64()
			}
		}
		recentre(t, centred)
		info = s.solve(result, t)
		linalg.AddScaled(dst, dst, 0.5, result)
	}
	return info
}

// solveKnown refills the gaps from auto's own result for as long as that finds
// clearly less noise than the last filling did, which thus left some signal out.
func (a *auto) solveKnown(dst []float64, t problem) Info {
	const maxRefills = 10
	noise, centred := t.gaps.noise, centredModes(t)
	t.data = slices.Clone(t.data)
	for refills := 0; ; refills++ {
		info := solveWithEvenNoise(a, dst, t, noise, centred)
		found := a.deviation / t.unit * (a.deviation / t.unit)
		if settled := found >= 0.7*noise; settled || refills == maxRefills {
			info.Converged = info.Converged && settled
			return info
		}
		noise = found
		for _, at := range t.gaps.at {
			t.data[at] = dst[at]
		}
	}
}

// solveKnown refills the gaps from the Tucker model itself if the first filling did not
// converge, since a large core takes many outer products. A model with too many parameters
// for the known elements would only drift, and is fitted once.
func (h *hooi) solveKnown(dst []float64, t problem) Info {
	info := h.solve(dst, t)
	core, parameters := 1.0, 0.0
	for _, basis := range h.bases {
		core *= float64(basis.Rows)
		parameters += float64(basis.Rows * (basis.Cols - basis.Rows))
	}
	if t.gaps.converged || 3*(core+parameters) > float64(len(dst)-len(t.gaps.at)) {
		return info
	}
	t.data = slices.Clone(t.data)
	floor := leastNoise(t) * float64(len(dst))
	for range maxFitSweeps {
		moved := 0.0
		for _, at := range t.gaps.at {
			moved += (dst[at] - t.data[at]) * (dst[at] - t.data[at])
			t.data[at] = dst[at]
		}
		if moved <= fitTolerance*squaredDistance(t.data, dst)+floor {
			return info
		}
		h.sweep(t)
		h.compose(dst)
		info.Sweeps++
	}
	info.Converged = false
	return info
}

// centredModes returns the modes along which t seems to have summed to zero before it lost
// elements: whole fibres do, and the others' sums are smaller than their noise would make them.
func centredModes(t problem) (centred []linalg.Mode) {
	missing, total := t.gaps.marks(len(t.data)), linalg.Dot(t.data, t.data)
	for n, size := range t.shape {
		mode := t.mode(n)
		var whole, all float64
		holes := fibreSums(missing, mode)
		for f, v := range fibreSums(t.data, mode) {
			if all += v * v; holes[f] == 0 {
				whole += v * v
			}
		}
		if size > 1 && whole < 1e-11*total && all < 0.6*t.gaps.noise*float64(len(t.data)-len(t.gaps.at)) {
			centred = append(centred, mode)
		}
	}
	return centred
}

// recentre moves the filled elements so that the modes sum to zero again. Otherwise
// auto would not set their means aside, and would take those for the level of the noise.
func recentre(t problem, modes []linalg.Mode) {
	if len(modes) == 0 {
		return
	}
	missing, enough := t.gaps.marks(len(t.data)), leastNoise(t)*float64(len(t.data))
	for pass, off := 0, math.Inf(1); pass < maxFitSweeps && off > enough; pass++ {
		off = 0
		for _, mode := range modes {
			sums, holes := fibreSums(t.data, mode), fibreSums(missing, mode)
			off += linalg.Dot(sums, sums)
			for _, at := range t.gaps.at {
				f := at/(mode.Size*mode.After)*mode.After + at%mode.After
				t.data[at] -= sums[f] / holes[f]
			}
		}
	}
}

// marks returns 1 for each missing element and 0 for the others.
func (g *gaps) marks(count int) []float64 {
	marks := make([]float64, count)
	for _, at := range g.at {
		marks[at] = 1
	}
	return marks
}

func fibreSums(x []float64, mode linalg.Mode) []float64 {
	sums := make([]float64, mode.Rest())
	for b := range mode.Before {
		part := sums[b*mode.After:][:mode.After]
		for i := range mode.Size {
			linalg.AddScaled(part, part, 1, fibre(x, mode, b, i))
		}
	}
	return sums
}
