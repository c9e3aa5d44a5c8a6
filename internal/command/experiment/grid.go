// Package experiment runs the synthetic study of Gryak, Najarian and Derksen:
// random low-rank tensors, plus noise, through each denoiser.
//
// A trial depends on the seed and its own coordinates alone, so trials can run
// in any order, in any number of processes, and as part of any grid.
package experiment

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/denoise"
	"github.com/ecgpipe/ecgpipe/internal/text"
)

// The shapes of tensors.
const (
	Uniform   = "uniform"   // every mode has the same size
	Stretched = "stretched" // one mode is longer
)

// OracleCP names CP at the rank that the clean tensor was made with.
const OracleCP = "cp-oracle"

const (
	maxOrder = 16
	maxRank  = 1000
	maxSNR   = 200 // beyond it, rounding swallows the noise or the signal
	maxRows  = 20_000_000
)

// Grid holds every setting that decides a study's rows.
type Grid struct {
	Orders  []int     `json:"orders"`
	Shapes  []string  `json:"shapes"`
	Sizes   []int     `json:"sizes"`
	Ranks   []int     `json:"ranks"`
	SNRs    []float64 `json:"snr_db"`
	Methods []string  `json:"methods"`
	Trials  int       `json:"trials"`
	Seed    uint64    `json:"seed"`
	Tune    bool      `json:"tune"`
}

// Methods returns the names that a grid may hold, in the order of the paper's columns.
func Methods() []string {
	return []string{"hooi", "cp", OracleCP, "wiener", "amp", "slicerank", "xrank", "auto"}
}

// Full returns the paper's whole grid, with every method.
func Full() Grid {
	return Grid{
		Orders:  []int{3, 4},
		Shapes:  []string{Uniform, Stretched},
		Sizes:   []int{5, 10, 25, 50},
		Ranks:   []int{1, 2, 3, 4, 5, 10, 20, 25},
		SNRs:    []float64{20, 10, 5, 1, -1, -5, -10, -20},
		Methods: Methods(),
		Trials:  100,
		Seed:    1,
		Tune:    true,
	}
}

// Quick returns a subset of Full that takes about a minute.
func Quick() Grid {
	g := Full()
	g.Orders, g.Sizes, g.Trials, g.Tune = []int{3}, []int{5, 10}, 6, false
	return g
}

// Normalize checks the grid, and returns it with each list in a fixed order and
// free of repeats. Its errors name the command's flags.
func (g Grid) Normalize() (Grid, error) {
	var methods []string
	for _, name := range g.Methods {
		switch name {
		case "all":
			methods = append(methods, Methods()...)
		case "paper":
			methods = append(methods, denoise.PaperNames()...)
		default:
			methods = append(methods, name)
		}
	}
	g.Methods = methods
	for _, err := range []error{
		checkRange("orders", g.Orders, 2, maxOrder),
		checkNames("shapes", g.Shapes, Full().Shapes),
		checkRange("sizes", g.Sizes, 2, 100_000),
		checkRange("ranks", g.Ranks, 1, maxRank),
		checkRange("snr", g.SNRs, -maxSNR, maxSNR),
		checkNames("methods", g.Methods, append(Methods(), "paper", "all")),
		checkRange("trials", []int{g.Trials}, 1, maxRows),
	} {
		if err != nil {
			return g, err
		}
	}
	g.Orders, g.Sizes, g.Ranks, g.SNRs = sortedSet(g.Orders), sortedSet(g.Sizes), sortedSet(g.Ranks), sortedSet(g.SNRs)
	slices.Reverse(g.SNRs)
	if zero := slices.Index(g.SNRs, 0); zero >= 0 {
		g.SNRs[zero] = 0 // −0 would name another trial
	}
	g.Shapes, g.Methods = chosen(Full().Shapes, g.Shapes), chosen(Methods(), g.Methods)
	if slices.Contains(g.Methods, "amp") && !subset(g.Orders, []int{3, 4}) {
		return g, fmt.Errorf("amp exists only for orders 3 and 4; leave it out, as in --methods hooi,cp,wiener,auto")
	}
	rows := float64(g.Trials)
	for _, n := range []int{len(g.Orders), len(g.Shapes), len(g.Sizes), len(g.Ranks), len(g.SNRs), len(g.Methods)} {
		rows *= float64(n)
	}
	if rows > maxRows {
		return g, fmt.Errorf("this grid has more than %s rows; divide it among several files", text.Thousands(maxRows))
	}
	if math.Pow(float64(slices.Max(g.Sizes)), float64(slices.Max(g.Orders))) > 1e12 {
		return g, fmt.Errorf("a tensor of order %d and size %d cannot fit in memory",
			slices.Max(g.Orders), slices.Max(g.Sizes))
	}
	return g, nil
}

func checkRange[T int | float64](flag string, values []T, low, high T) error {
	if len(values) == 0 {
		return fmt.Errorf("--%s needs a value", flag)
	}
	for _, v := range values {
		if within := v >= low && v <= high; !within { // NaN too
			return fmt.Errorf("--%s takes values from %v to %v, not %v", flag, low, high, v)
		}
	}
	return nil
}

func checkNames(flag string, names, valid []string) error {
	if len(names) == 0 {
		return fmt.Errorf("--%s needs some of %s", flag, strings.Join(valid, ", "))
	}
	for _, name := range names {
		if !slices.Contains(valid, name) {
			return fmt.Errorf("--%s takes %s, not %q", flag, strings.Join(valid, ", "), name)
		}
	}
	return nil
}

func sortedSet[T cmp.Ordered](values []T) []T {
	return slices.Compact(slices.Sorted(slices.Values(values)))
}

// chosen returns those of all that are in some, in the order of all.
func chosen[T comparable](all, some []T) []T {
	return slices.DeleteFunc(slices.Clone(all), func(v T) bool { return !slices.Contains(some, v) })
}

func subset[T comparable](part, whole []T) bool { return len(chosen(part, whole)) == len(part) }

// covers reports whether every row of old is a row of g.
func (g Grid) covers(old Grid) bool {
	return subset(old.Orders, g.Orders) && subset(old.Shapes, g.Shapes) && subset(old.Sizes, g.Sizes) &&
		subset(old.Ranks, g.Ranks) && subset(old.SNRs, g.SNRs) && subset(old.Methods, g.Methods) &&
		old.Trials <= g.Trials && old.Seed == g.Seed && old.Tune == g.Tune
}

// flags writes the grid as the command's flags.
func (g Grid) flags() []string {
	return []string{
		"--orders " + join(g.Orders), "--shapes " + join(g.Shapes), "--sizes " + join(g.Sizes),
		"--ranks " + join(g.Ranks), "--snr " + join(g.SNRs), "--methods " + join(g.Methods),
		fmt.Sprint("--trials ", g.Trials), fmt.Sprint("--seed ", g.Seed), fmt.Sprint("--tune=", g.Tune),
	}
}

func join[T any](values []T) string {
	return strings.ReplaceAll(strings.Trim(fmt.Sprint(values), "[]"), " ", ",")
}

// trialCount is the number of noisy tensors in the grid.
func (g Grid) trialCount() int {
	return len(g.Orders) * len(g.Shapes) * len(g.Sizes) * len(g.Ranks) * len(g.SNRs) * g.Trials
}

// trial returns the grid's ith noisy tensor.
func (g Grid) trial(i int) trial {
	digit := func(base int) int {
		d := i % base
		i /= base
		return d
	}
	var t trial
	t.number = digit(g.Trials)
	t.snr = g.SNRs[digit(len(g.SNRs))]
	t.rank = g.Ranks[digit(len(g.Ranks))]
	t.size = g.Sizes[digit(len(g.Sizes))]
	t.shape = g.Shapes[digit(len(g.Shapes))]
	t.order = g.Orders[i]
	return t
}

// position returns the place of a row among the grid's, or false if it is not one of them.
func (g Grid) position(r row) (int, bool) {
	position := 0
	for _, digit := range [][2]int{
		{slices.Index(g.Orders, r.order), len(g.Orders)},
		{slices.Index(g.Shapes, r.shape), len(g.Shapes)},
		{slices.Index(g.Sizes, r.size), len(g.Sizes)},
		{slices.Index(g.Ranks, r.rank), len(g.Ranks)},
		{slices.Index(g.SNRs, r.snr), len(g.SNRs)},
		{r.number, g.Trials},
		{slices.Index(g.Methods, r.method), len(g.Methods)},
	} {
		if digit[0] < 0 || digit[0] >= digit[1] {
			return 0, false
		}
		position = position*digit[1] + digit[0]
	}
	return position, r.seed == g.Seed && r.tune == g.Tune
}

// include grows the grid to hold a row.
func (g *Grid) include(r row) {
	g.Orders, g.Shapes, g.Sizes = with(g.Orders, r.order), with(g.Shapes, r.shape), with(g.Sizes, r.size)
	g.Ranks, g.SNRs, g.Methods = with(g.Ranks, r.rank), with(g.SNRs, r.snr), with(g.Methods, r.method)
	g.Trials, g.Seed, g.Tune = max(g.Trials, r.number+1), r.seed, r.tune
}

func with[T comparable](set []T, v T) []T {
	if slices.Contains(set, v) {
		return set
	}
	return append(set, v)
}
