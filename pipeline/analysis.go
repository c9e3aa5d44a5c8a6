package pipeline

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/internal/stage/layout"
	"github.com/ecgpipe/ecgpipe/internal/stage/method"
	"github.com/ecgpipe/ecgpipe/internal/store"
)

// correction is what a version of the analysis changed. Rows of the records table are always made anew,
// as are the tensors of a record that is read otherwise.
type correction struct {
	what             string
	layouts, methods []string // whose values differ for the same samples
}

// corrections lists the versions after the first.
var corrections = [...]correction{{
	"the reading of some files and labels, and the beats and waves with all that rests on them",
	[]string{layout.Beat, layout.Waves, layout.Rhythm}, []string{method.Robust},
}}

// analysisVersion is part of every record's stamp, so a resumed run reads the records of an older one again.
const analysisVersion = 1 + len(corrections)

func correctionsSince(stored store.Manifest) []correction {
	return corrections[min(stored.AnalysisVersion-1, len(corrections)):]
}

// corrected returns the run's layouts and methods whose stored values are of an older analysis.
func (p *plan) corrected(stored store.Manifest) []string {
	return slices.DeleteFunc(slices.Concat(p.Settings.Layouts, p.Settings.Methods), func(name string) bool {
		return !slices.ContainsFunc(correctionsSince(stored), func(c correction) bool {
			return slices.Contains(c.layouts, name) || slices.Contains(c.methods, name)
		})
	})
}

// checkAnalysis says what resuming a run of an older analysis will do, and reports whether that is all of it again.
func (p *plan) checkAnalysis(stored store.Manifest) (again bool, err error) {
	holds := fmt.Sprintf("%s holds version %d of the analysis", p.Dir, stored.AnalysisVersion)
	if stored.AnalysisVersion > analysisVersion {
		return false, fmt.Errorf("%s, and this program, with version %d, %w", holds, analysisVersion, ErrOtherValues)
	}
	var changes []string
	for _, c := range correctionsSince(stored) {
		changes = append(changes, c.what)
	}
	holds += fmt.Sprintf(". Version %d corrects %s", analysisVersion, strings.Join(changes, "; "))
	switch names := strings.Join(p.corrected(stored), ", "); {
	case changes == nil:
	case names == "":
		p.warn(fmt.Errorf("%s. Every record is read again, and those that are now read otherwise are done again", holds))
	case len(p.catalog.Gaps()) > 0:
		return false, fmt.Errorf("%s. That changes %s, but nothing can be read in %s, so the run stays as it is",
			holds, names, p.catalog.Gaps()[0])
	default:
		p.warn(fmt.Errorf("%s. That changes %s, so every record is done again", holds, names))
		return true, nil
	}
	return false, nil
}
