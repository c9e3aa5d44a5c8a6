// Package layout holds the kinds of tensor that a run can make of a signal, a file each.
package layout

import (
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/tensorize"
)

// Table lists the layouts, in the order in which a run does.
var Table = []Layout{whole, windows, beat, waveMeasures, rhythmLayout, hrvLayout}

// Layout is a kind of tensor.
type Layout struct {
	Name string
	Axes func(Setup) []tensorize.Axis
	// Values returns a signal's tensor, row-major and newly allocated. NaN is what cannot be measured.
	Values func(*Signal) ([]float64, error)
	// Entry names a value by its labels, one an axis. If nil, they are joined to the layout's name.
	Entry func(labels []string) string
	// Flags, unless nil, says why values are NaN. It is called after Values, whose tensor is in the signal by then.
	// A record's row gets those of the signal as recorded.
	Flags func(*Signal) []string

	Default bool // a run makes it unless told otherwise
	Strings bool // its axes begin epsilon × feature × lead, and it is read off the leads' taut strings
	LowRank bool // the methods that see only a tensor take it
}

// Setup is what a run chooses of its layouts.
type Setup struct {
	Names    []string
	Leads    []string
	Epsilons []float64
	Windows  int
}

// Named returns a layout. One that is not in the table has only its name.
func Named(name string) Layout {
	if at := slices.IndexFunc(Table, func(l Layout) bool { return l.Name == name }); at >= 0 {
		return Table[at]
	}
	return Layout{Name: name}
}

// Names lists the layouts that pass a test, or all of them for nil.
func Names(test func(Layout) bool) (names []string) {
	for _, l := range Table {
		if test == nil || test(l) {
			names = append(names, l.Name)
		}
	}
	return names
}

// Describe returns the shapes and axes of the chosen layouts.
func (s Setup) Describe() map[string]tensorize.Layout {
	described := map[string]tensorize.Layout{}
	for _, name := range s.Names {
		l := tensorize.Layout{Axes: Named(name).Axes(s)}
		for _, axis := range l.Axes {
			l.Shape = append(l.Shape, len(axis.Labels))
		}
		described[name] = l
	}
	return described
}

// EntryNames names all values of a tensor with these axes, in row-major order.
func (l Layout) EntryNames(axes []tensorize.Axis) (names []string) {
	var walk func(labels []string)
	walk = func(labels []string) {
		switch {
		case len(labels) < len(axes):
			for _, label := range axes[len(labels)].Labels {
				walk(append(labels, label))
			}
		case l.Entry != nil:
			names = append(names, l.Entry(labels))
		default:
			names = append(names, l.Name+"_"+strings.Join(labels, "_"))
		}
	}
	walk(nil)
	return names
}

// EntryUnits gives the unit of each value that [Layout.EntryNames] names, or "" for none.
func (Layout) EntryUnits(axes []tensorize.Axis) []string {
	units := []string{""}
	for _, axis := range axes {
		longer := make([]string, 0, len(units)*len(axis.Labels))
		for _, unit := range units {
			for i := range axis.Labels {
				if i < len(axis.Units) {
					unit = axis.Units[i]
				}
				longer = append(longer, unit)
			}
		}
		units = longer
	}
	return units
}

// measureAxes gives the axes of a layout that is one vector of measures.
func measureAxes[Entry ~struct{ Name, Unit string }](table []Entry) func(Setup) []tensorize.Axis {
	return func(Setup) []tensorize.Axis {
		measure := tensorize.Axis{Name: "measure"}
		for _, entry := range table {
			e := struct{ Name, Unit string }(entry)
			measure.Labels, measure.Units = append(measure.Labels, e.Name), append(measure.Units, e.Unit)
		}
		return []tensorize.Axis{measure}
	}
}
