package inspect

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/internal/stage/layout"
	"github.com/ecgpipe/ecgpipe/internal/text"
)

// mostOffered is how many features the page's menu may have.
const mostOffered = 1000

// feature is one entry of a layout's tensor.
type feature struct {
	name, unit, layout string
	index              int
}

// offer is a feature of the page's menu, along a recording.
type offer struct {
	feature
	*bins
}

func (s *Source) features(name string) []feature {
	l, axes := layout.Named(name), s.layouts[name].Axes
	names, units := l.EntryNames(axes), l.EntryUnits(axes)
	features := make([]feature, len(names))
	for i := range features {
		features[i] = feature{names[i], units[i], name, i}
	}
	return features
}

// findFeature takes "" for how far lead II moves, if a layout has that, or else for the very first.
func (s *Source) findFeature(name string) (feature, error) {
	var all []feature
	for _, l := range s.settings.Layouts {
		all = append(all, s.features(l)...)
	}
	if name == "" {
		leads, epsilons := s.settings.Leads, s.settings.Epsilons
		usual := fmt.Sprintf("%s_eps%s_string_variation", leads[max(0, slices.Index(leads, "II"))],
			text.Number(epsilons[min(1, len(epsilons)-1)]))
		return all[max(0, slices.IndexFunc(all, func(f feature) bool { return f.name == usual }))], nil
	}
	lower := strings.ToLower(name)
	if at := slices.IndexFunc(all, func(f feature) bool { return strings.ToLower(f.name) == lower }); at >= 0 {
		return all[at], nil
	}
	distances := map[string]int{}
	for _, f := range all {
		if own := strings.ToLower(f.name); !strings.Contains(own, lower) {
			distances[f.name] = editDistance(lower, own)
		}
	}
	slices.SortStableFunc(all, func(a, b feature) int { return cmp.Compare(distances[a.name], distances[b.name]) })
	var near []string
	for _, f := range all[:min(suggestions, len(all))] {
		near = append(near, f.name)
	}
	return feature{}, fmt.Errorf("--feature: %s has no %q; the nearest: %s", s.Path, name, strings.Join(near, ", "))
}

// offers takes the layouts that fit the menu, the smallest first, and shares the page's room among their features.
// Windows are left out beside whole, since they only cut the spans further.
func (s *Source) offers(c *Course) (offers []*offer) {
	var layouts [][]feature
	for _, name := range s.settings.Layouts {
		if name != layout.Windows || !slices.Contains(s.settings.Layouts, layout.Whole) {
			layouts = append(layouts, s.features(name))
		}
	}
	slices.SortStableFunc(layouts, func(a, b []feature) int { return cmp.Compare(len(a), len(b)) })
	var features []feature
	for _, l := range layouts {
		if len(features)+len(l) <= mostOffered {
			features = append(features, l...)
		}
	}
	for _, f := range features {
		most := min(mostBins, menuBytes/(binBytes*len(features)))
		offers = append(offers, &offer{f, newBins(c.Starts, s.settings.Every, most)})
	}
	return offers
}
