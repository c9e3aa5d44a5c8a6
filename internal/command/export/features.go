package export

import (
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/internal/stage/layout"
	"github.com/ecgpipe/ecgpipe/tensorize"
)

func (s Selection) layouts() []string { return strings.Split(s.Layout, ",") }

// describeFeatures sets the shape of a row's tensor, and its values' names and units in row-major order.
// Several layouts make one flat vector.
func (t *table) describeFeatures() {
	for _, name := range t.opts.layouts() {
		t.layout = t.run.Layouts[name]
		t.features = append(t.features, layout.Named(name).EntryNames(t.layout.Axes)...)
		t.units = append(t.units, layout.Named(name).EntryUnits(t.layout.Axes)...)
	}
	if !slices.ContainsFunc(t.units, func(unit string) bool { return unit != "" }) {
		t.units = nil
	}
	if len(t.opts.layouts()) > 1 {
		t.layout = tensorize.Layout{
			Shape: []int{len(t.features)}, Axes: []tensorize.Axis{{Name: "feature", Labels: t.features, Units: t.units}},
		}
	}
}
