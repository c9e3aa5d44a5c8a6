package pipeline

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/denoise"
	"github.com/ecgpipe/ecgpipe/internal/stage/layout"
	"github.com/ecgpipe/ecgpipe/internal/stage/method"
)

const allMethods = "all"

// firstMethods is what "all" meant in the first release. It stays as it is.
var firstMethods = []string{"cp", "hooi", "wiener", "amp", "slicerank", "xrank", "auto", "leadwiener"}

// Methods returns the names of the methods, in the order of their rows: those that
// see only a tensor, then those that work on the signal.
func Methods() []string {
	names := denoise.Names()
	for _, m := range method.Table {
		names = append(names, m.Name)
	}
	return names
}

func needsModel(name string) bool {
	m, _ := method.Named(name)
	return m.NeedsModel
}

// resolveMethods turns names and groups into a list of methods in their standard order.
func resolveMethods(names []string, hasModel bool) ([]string, error) {
	groups := map[string][]string{
		allMethods: slices.DeleteFunc(Methods(), needsModel), "paper": denoise.PaperNames(), "none": nil,
	}
	var chosen []string
	for _, name := range names {
		members, isGroup := groups[name]
		switch {
		case !isGroup && !slices.Contains(Methods(), name):
			return nil, fmt.Errorf("unknown method %q; valid: all, paper, none, or a list of %s",
				name, strings.Join(Methods(), ", "))
		case needsModel(name) && !hasModel:
			return nil, fmt.Errorf("%s %w", name, ErrNoModel)
		}
		chosen = append(append(chosen, name), members...)
	}
	return slices.DeleteFunc(Methods(), func(name string) bool {
		return !slices.Contains(chosen, name) && (!hasModel || !needsModel(name))
	}), nil
}

// MethodsFor returns those of the methods that can take a layout. The settings
// are those of a [Processor] or of a stored run, which name no group.
func (s Settings) MethodsFor(name string) []string {
	l := layout.Named(name)
	return slices.DeleteFunc(slices.Clone(s.Methods), func(name string) bool {
		m, usesSignal := method.Named(name)
		return usesSignal && m.TensorsOnly && !l.Strings || !usesSignal && !l.LowRank
	})
}

// skippedMethods says which methods pass over which layouts, if any do.
func (s Settings) skippedMethods() error {
	var parts []string
	for _, name := range s.Layouts {
		if skipping := lacking(s.MethodsFor(name), s.Methods); len(skipping) > 0 {
			parts = append(parts, fmt.Sprintf("%s (%s)", name, strings.Join(skipping, ", ")))
		}
	}
	if parts == nil {
		return nil
	}
	return fmt.Errorf("methods that cannot take a layout skip it: %s", strings.Join(parts, "; "))
}

// lacking returns the wanted names that are not there.
func lacking(have, want []string) []string {
	return slices.DeleteFunc(slices.Clone(want), func(name string) bool { return slices.Contains(have, name) })
}
