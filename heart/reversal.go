package heart

import "github.com/ecgpipe/ecgpipe/internal/heart/reversal"

// Reversed reports whether the electrodes of the arms seem to have been exchanged. Dextrocardia can look the same.
// It needs two limb leads that are not bad, and is surer with V5 or V6. Nothing is corrected.
func (a *Analysis) Reversed() bool {
	m := a.Median()
	view, ok := reversal.See(a.recording.Leads, m.Leads, m.POnset, m.PEnd)
	return ok && view.Reversed()
}
