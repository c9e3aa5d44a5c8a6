package layout

import (
	"github.com/ecgpipe/ecgpipe/features"
	"github.com/ecgpipe/ecgpipe/internal/text"
	"github.com/ecgpipe/ecgpipe/tensorize"
)

// Whole names the paper's tensor of order 3: epsilon × feature × lead.
const Whole = "whole"

var whole = Layout{
	Name: Whole, Default: true, Strings: true, LowRank: true,
	Axes:   stringAxes,
	Values: func(s *Signal) ([]float64, error) { return s.Strings.Whole.Data(), nil },
	Entry:  stringEntry,
}

func stringAxes(s Setup) []tensorize.Axis {
	epsilons := make([]string, len(s.Epsilons))
	for i, eps := range s.Epsilons {
		epsilons[i] = text.Number(eps)
	}
	return []tensorize.Axis{
		{Name: "epsilon", Labels: epsilons}, {Name: "feature", Labels: features.Names()}, {Name: "lead", Labels: s.Leads},
	}
}

// stringEntry gives names such as V2_eps0.1575_segments.
func stringEntry(labels []string) string { return labels[2] + "_eps" + labels[0] + "_" + labels[1] }
