package pipeline

import (
	"fmt"
	"strings"

	"github.com/ecgpipe/ecgpipe/internal/store"
)

// corrections says what each version of the analysis after the first changed.
var corrections = [...]string{
	"the reading of some tables, arrays and EDF files, the check of limb leads, and some databases' labels",
}

// analysisVersion is part of every record's stamp, so a resumed run reads the records of an older one again.
const analysisVersion = 1 + len(corrections)

// checkAnalysis refuses a run of a later analysis, and says what resuming an older one will do.
func (p *plan) checkAnalysis(stored store.Manifest) error {
	switch version := stored.AnalysisVersion; {
	case version > analysisVersion:
		return fmt.Errorf("%s holds version %d of the analysis, and this program, with version %d, %w",
			p.Dir, version, analysisVersion, ErrOtherValues)
	case version < analysisVersion:
		p.warn(fmt.Errorf("%s holds version %d of the analysis. Version %d corrects %s. Every record is read again, "+
			"and what has changed is done again", p.Dir, version, analysisVersion, strings.Join(corrections[version-1:], "; ")))
	}
	return nil
}
