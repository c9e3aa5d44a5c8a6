package export

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/internal/text"
	"github.com/ecgpipe/ecgpipe/output"
	"github.com/ecgpipe/ecgpipe/pipeline"
)

// Words of a selection.
const (
	All        = "all"
	AsRecorded = "none" // as an SNR: no added noise
)

// Selection picks tensors. The zero value picks the as-recorded ones of the run's first layout.
type Selection struct {
	Layout  string   // or several, parted by commas
	Methods []string // nil: before denoising
	SNRs    []string // as text.Number writes them; nil: as recorded, or all if a denoiser is named
}

// variant is one of the tensors that every record has in a layout.
type variant struct {
	snr    *float64
	method string
}

func (v variant) snrName() string {
	if v.snr == nil {
		return AsRecorded
	}
	return text.Number(*v.snr)
}

func (v variant) matches(r output.Tensor) bool {
	return v.method == r.Method && (v.snr == r.SNR || v.snr != nil && r.SNR != nil && *v.snr == *r.SNR)
}

// variantsOf lists all that a run holds in a layout, in the order of the exported rows.
func variantsOf(s pipeline.Settings, layout string) []variant {
	all := []variant{{nil, output.NoMethod}}
	for _, snr := range s.Levels() {
		if snr != nil {
			all = append(all, variant{snr, output.NoMethod})
		}
		for _, method := range s.MethodsFor(layout) {
			all = append(all, variant{snr, method})
		}
	}
	return all
}

// available lists what all the chosen layouts hold.
func (s Selection) available(settings pipeline.Settings) []variant {
	return slices.DeleteFunc(variantsOf(settings, s.layouts()[0]), func(v variant) bool {
		return v.method != output.NoMethod && slices.ContainsFunc(s.layouts(), func(name string) bool {
			return !slices.Contains(settings.MethodsFor(name), v.method)
		})
	})
}

// resolve returns the chosen variants. Every value that was named must match one.
func (s Selection) resolve(dir string, settings pipeline.Settings) ([]variant, error) {
	if s.Methods == nil {
		s.Methods = []string{output.NoMethod}
	}
	if s.SNRs == nil {
		s.SNRs = []string{All}
		if slices.Equal(s.Methods, []string{output.NoMethod}) {
			s.SNRs = []string{AsRecorded}
		}
	}
	admits := func(names []string, name string) bool {
		return slices.Contains(names, name) || slices.Contains(names, All)
	}
	for _, name := range s.layouts() {
		if !slices.Contains(settings.Layouts, name) {
			s.Layout = settings.Layouts[0]
			return nil, s.noMatch(dir, settings, "--layout "+name)
		}
	}
	chosen := slices.DeleteFunc(s.available(settings), func(v variant) bool {
		return !admits(s.Methods, v.method) || !admits(s.SNRs, v.snrName())
	})
	methods, snrs := names(chosen)
	for _, method := range s.Methods {
		if method != All && !slices.Contains(methods, method) {
			return nil, s.noMatch(dir, settings, "--method "+method+" --snr "+strings.Join(s.SNRs, ","))
		}
	}
	for _, snr := range s.SNRs {
		if snr != All && !slices.Contains(snrs, snr) {
			return nil, s.noMatch(dir, settings, "--method "+strings.Join(s.Methods, ",")+" --snr "+snr)
		}
	}
	return chosen, nil
}

func names(variants []variant) (methods, snrs []string) {
	for _, v := range variants {
		if !slices.Contains(methods, v.method) {
			methods = append(methods, v.method)
		}
		snrs = append(snrs, v.snrName())
	}
	return methods, slices.Compact(snrs)
}

func (s Selection) noMatch(dir string, settings pipeline.Settings, asked string) error {
	message := fmt.Sprintf("nothing in %s matches %s. It holds, for --layout %s:\n  --snr none --method none (as "+
		"recorded)",
		dir, asked, strings.Join(settings.Layouts, " or "))
	if methods, snrs := names(s.available(settings)[1:]); len(methods) > 0 {
		message += fmt.Sprintf("\n  --snr %s --method %s", strings.Join(snrs, ","), strings.Join(methods, ","))
	}
	return errors.New(message)
}

// unchosen tells what else the run holds, and the flag for it, where the choice was left to the default.
func (s Selection) unchosen(settings pipeline.Settings, layoutNamed bool) string {
	var others []string
	methods, snrs := names(s.available(settings)) // each starts with that of the tensor as recorded
	if methods = methods[1:]; s.Methods == nil && len(methods) > 0 {
		others = append(others, "cleaned tensors (--method "+strings.Join(methods, ",")+")")
	}
	if snrs = snrs[1:]; s.Methods == nil && s.SNRs == nil && len(snrs) > 0 {
		others = append(others, "tensors with added noise (--snr "+strings.Join(snrs, ",")+")")
	}
	isChosen := func(name string) bool { return slices.Contains(s.layouts(), name) }
	if layouts := slices.DeleteFunc(slices.Clone(settings.Layouts), isChosen); len(layouts) > 0 && !layoutNamed {
		others = append(others, "other layouts (--layout "+strings.Join(layouts, " or ")+")")
	}
	if others == nil {
		return ""
	}
	return "Not exported: the run also holds " + strings.Join(others, "; ") + "."
}

func describe(variants []variant) string {
	var parts []string
	if variants[0].snr == nil && variants[0].method == output.NoMethod {
		parts, variants = append(parts, "as recorded"), variants[1:]
	}
	if methods, snrs := names(variants); len(variants) > 0 {
		level := "at " + strings.Join(snrs, ", ") + " dB"
		if variants[0].snr == nil {
			if level = "with no added noise"; len(snrs) > 1 {
				level += " and at " + strings.Join(snrs[1:], ", ") + " dB"
			}
		}
		parts = append(parts, "method "+strings.Join(methods, ", ")+" "+level)
	}
	return strings.Join(parts, ", and ")
}
