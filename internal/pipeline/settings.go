package pipeline

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/ecgpipe/ecgpipe/denoise"
	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/features"
	"github.com/ecgpipe/ecgpipe/internal/store"
	"github.com/ecgpipe/ecgpipe/internal/text"
	"github.com/ecgpipe/ecgpipe/tensorize"
)

// The methods that work on the signal, not on the tensor.
const (
	LeadWiener = "leadwiener"
	Calibrated = "calibrated"
)

// firstMethods is what "all" meant in the first release. It stays as it is.
var firstMethods = []string{"cp", "hooi", "wiener", "amp", "slicerank", "xrank", "auto", LeadWiener}

// DefaultSettings returns the settings of a run with no flags.
func DefaultSettings() store.Settings {
	paper := tensorize.PaperSpec()
	return store.Settings{
		SNRs:     []float64{20, 10, 5, 1, -1, -5, -10, -20},
		Methods:  append(denoise.Names(), LeadWiener),
		Layouts:  []string{store.Whole, store.Windows},
		Epsilons: paper.Epsilons, Windows: paper.Windows,
		Leads: ecg.StandardLeads(), Seconds: 90, Short: "use",
		Seed: 1, Format: store.Parquet, Filter: "none", Noise: "white", Shards: 1,
	}
}

// ResolveMethods turns names and the groups all, paper and none into a list of
// methods in their standard order. A calibration model brings its method along.
func ResolveMethods(names []string, hasModel bool) ([]string, error) {
	all := DefaultSettings().Methods
	known := append(slices.Clone(all), Calibrated)
	groups := map[string][]string{"all": all, "paper": denoise.PaperNames(), "none": nil}
	var chosen []string
	for _, name := range names {
		members, isGroup := groups[name]
		if !isGroup && !slices.Contains(known, name) {
			return nil, fmt.Errorf("unknown method %q; valid: all, paper, none, or a list of %s", name, strings.Join(known, ", "))
		}
		chosen = append(append(chosen, name), members...)
	}
	if hasModel {
		chosen = append(chosen, Calibrated)
	} else if slices.Contains(chosen, Calibrated) {
		return nil, errors.New("calibrated needs --calibration MODEL; 'ecgpipe calibrate' makes one")
	}
	return slices.DeleteFunc(known, func(name string) bool { return !slices.Contains(chosen, name) }), nil
}

// LoadOptions says how a run with these settings reads a record.
func LoadOptions(s store.Settings) (ecg.Options, error) {
	filter, err := ecg.ParseFilter(s.Filter)
	return ecg.Options{Leads: s.Leads, Start: s.Start, Seconds: s.Seconds, Rate: s.Rate, Filter: filter, SkipShort: s.Short == "skip", Gain: s.Gain}, err
}

func tensorSpec(s store.Settings) tensorize.Spec {
	spec := tensorize.Spec{Epsilons: s.Epsilons, Whole: slices.Contains(s.Layouts, store.Whole)}
	if slices.Contains(s.Layouts, store.Windows) {
		spec.Windows = s.Windows
	}
	return spec
}

func describeLayouts(s store.Settings) map[string]store.Layout {
	epsilons, windows := make([]string, len(s.Epsilons)), make([]string, s.Windows)
	for i, eps := range s.Epsilons {
		epsilons[i] = text.Number(eps)
	}
	for i := range windows {
		windows[i] = strconv.Itoa(i + 1)
	}
	layouts := map[string]store.Layout{}
	for _, name := range s.Layouts {
		axes := []store.Axis{{Name: "epsilon", Labels: epsilons}, {Name: "feature", Labels: features.Names()}, {Name: "lead", Labels: s.Leads}}
		if name == store.Windows {
			axes = append(axes, store.Axis{Name: "window", Labels: windows})
		}
		shape := make([]int, len(axes))
		for i, axis := range axes {
			shape[i] = len(axis.Labels)
		}
		layouts[name] = store.Layout{Shape: shape, Axes: axes}
	}
	return layouts
}

func finite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }
