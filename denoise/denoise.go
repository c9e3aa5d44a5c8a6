// Package denoise removes noise from tensors of any order from 2 up.
//
// A noisy tensor is taken to be a simple one, of low rank in some sense, plus
// noise that has no structure. The methods differ in what they call simple:
//
//	cp         a sum of a few outer products
//	hooi       a small core, multiplied by a matrix in each mode (Tucker)
//	wiener     what is left after a Wiener filter in each mode
//	amp        the dominant component, brought out by a cubic map
//	slicerank  a sum of parts, each of low rank along its own mode
//	xrank      the same, with a threshold that follows the tensor's scale
//	auto       whichever model suits, with rank and noise level estimated
//
// The first six are those of Gryak, Najarian and Derksen, "Tensor Denoising via
// Amplification and Stable Rank Methods".
//
//	m, err := denoise.New("xrank", denoise.Options{})
//	...
//	info, err := m.Denoise(dst, noisy)
//
// NaN marks a missing element. Every method first fills those from a low-rank
// model of the others, and counts them in [Info]. A slice that is all NaN is an error.
//
// All methods are deterministic. [FitCP], [FitTucker], [FitSliceRank] and
// [FitXRank] return the model that a method finds instead of its sum.
package denoise

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/tensor"
)

// Method is one denoiser. It owns its scratch space, so each goroutine needs
// its own; it can be reused across shapes and allocates nothing once warm.
type Method interface {
	// Name returns the name that New knows the method by.
	Name() string
	// Denoise writes the estimate of the clean tensor to dst, which has t's
	// shape and may be t itself. It fills NaN, which allocates, and refuses
	// infinite values.
	Denoise(dst, t *tensor.Dense) (Info, error)
}

// Info says what a method did.
type Info struct {
	// Rank is the rank used by cp, the largest that hooi or wiener used for a
	// mode, or the number of components that amp extracted.
	Rank int
	// StableRank is the stable slice rank or stable X-rank of the result, and
	// Lambda the penalty that gave it.
	StableRank, Lambda float64
	// Sweeps counts passes over all modes; for amp, applications of its map.
	Sweeps int
	// Converged is false if the method stopped at its cap on sweeps, or the filling
	// of NaN did not converge. Oracle is true if the clean tensor was used to
	// choose the result.
	Converged, Oracle bool
	// Filled counts the elements that were NaN. Unsure counts those of them that
	// the others say little about: their slice has fewer known elements than the
	// filling model has components, or no component stands above the noise.
	Filled, Unsure int
	// Stalled is true if the filling model stopped growing with signal left over, as
	// it does at a high rank. The filled elements may then be poor, and Converged is false.
	Stalled bool
}

// HasRank reports whether Rank applies.
func (i Info) HasRank() bool { return i.Rank > 0 }

// HasStableRank reports whether StableRank applies. A result of zero has none.
func (i Info) HasStableRank() bool { return i.StableRank > 0 }

// HasLambda reports whether Lambda applies.
func (i Info) HasLambda() bool { return i.Lambda > 0 }

// Options are the methods' settings. Zero means the default, and a method
// ignores the settings of the others.
type Options struct {
	// Rank is for cp (default: the smallest mode's size) and hooi (one less).
	Rank int
	// Ranks gives hooi a rank for each mode, in place of Rank.
	Ranks Ranks
	// Lambda is the penalty of slicerank (default 1) and xrank (default 10).
	// They stop once their measure of optimality reaches Accuracy (default 0.95).
	Lambda, Accuracy float64
	// Rounds is the number of components that amp extracts (default 1).
	Rounds int
	// Map is amp's map for order 4: "sigma4" (the default) or "sharp".
	// Order 3 has only the sharp map.
	Map string
}

func (o Options) check() error {
	switch {
	case o.Rank < 0:
		return fmt.Errorf("the rank must be positive, not %d", o.Rank)
	case o.Rank != 0 && o.Ranks != Ranks{}:
		return fmt.Errorf("give one rank (%d) or one for each mode (%v), not both", o.Rank, o.Ranks)
	case slices.ContainsFunc(o.Ranks.values(), func(rank int) bool { return rank < 1 }):
		return fmt.Errorf("every rank must be positive, not %v", o.Ranks)
	case !(o.Lambda >= 0) || math.IsInf(o.Lambda, 0):
		return fmt.Errorf("lambda must be positive and finite, not %g", o.Lambda)
	case !(o.Accuracy >= 0 && o.Accuracy <= 1):
		return fmt.Errorf("the accuracy must be above 0 and at most 1, not %g", o.Accuracy)
	case o.Rounds < 0:
		return fmt.Errorf("the number of rounds must be positive, not %d", o.Rounds)
	case o.Map != "" && o.Map != "sigma4" && o.Map != "sharp":
		return fmt.Errorf("unknown map %q; the maps are sigma4 and sharp", o.Map)
	}
	return nil
}

// solvers lists the methods, the paper's first.
var solvers = []struct {
	name  string
	build func(Options) solver
}{
	{"cp", newCP},
	{"hooi", newHOOI},
	{"wiener", newWiener},
	{"amp", newAmp},
	{"slicerank", newSliceRank},
	{"xrank", newXRank},
	{"auto", newAuto},
}

const paperMethods = 6

// Names returns the names of all methods.
func Names() []string {
	names := make([]string, len(solvers))
	for i, s := range solvers {
		names[i] = s.name
	}
	return names
}

// PaperNames returns the names of the paper's six methods.
func PaperNames() []string { return slices.Clip(Names()[:paperMethods]) }

// New returns the method of that name.
func New(name string, opts Options) (Method, error) {
	m, err := newMethod(name, opts)
	if err != nil {
		return nil, err
	}
	return m, nil
}

func newMethod(name string, opts Options) (*method, error) {
	i := slices.Index(Names(), name)
	if i < 0 {
		return nil, fmt.Errorf("unknown method %q; the methods are %s", name, strings.Join(Names(), ", "))
	}
	if err := opts.check(); err != nil {
		return nil, err
	}
	return &method{name: name, solver: solvers[i].build(opts)}, nil
}

// Memory estimates, from above, the bytes that a method needs for a tensor of
// the given shape, beside the tensor and the result themselves. The error is the
// one that New or Denoise would give for these settings and this shape.
func Memory(name string, opts Options, shape ...int) (int64, error) {
	m, err := newMethod(name, opts)
	if err != nil {
		return 0, err
	}
	if err := m.checkShape(shape); err != nil {
		return 0, err
	}
	const kernelBuffers = 2 << 20
	bytes := 8*(elements(shape)+m.solver.scratch(shape)) + kernelBuffers
	return int64(min(bytes, 1<<62)), nil
}
