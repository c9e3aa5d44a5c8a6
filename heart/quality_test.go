package heart_test

import (
	"testing"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/heart"
)

func TestExtremeRhythmsAreReadable(t *testing.T) {
	for name, change := range map[string]func(*model){
		"20 bpm":               func(h *model) { h.rr = 3 },
		"20 bpm without noise": func(h *model) { h.rr, h.noise = 3, 0 },
		"240 bpm":              func(h *model) { h.rr, h.qrs, h.qt, h.p = 0.25, 0.07, 0.22, 0 },
		"wide and fast":        func(h *model) { h.rr, h.qrs, h.qt, h.p, h.t = 0.33, 0.17, 0.32, 0, -0.8 },
		"coarse fibrillation":  func(h *model) { h.p, h.fibrillation = 0, 0.12 },
	} {
		for _, leads := range []int{1, 6} {
			h := usualHeart()
			h.leads = leads
			change(&h)
			a := heart.Analyse(&ecg.Recording{Signals: h.record(250), Rate: 250})
			for i := range leads * int(h.seconds) {
				if !a.Readable(i%leads, i/leads) || a.BadLeads() != nil {
					t.Errorf("%s in %d leads: lead %d, second %d; bad leads %v", name, leads, i%leads, i/leads, a.BadLeads())
					break
				}
			}
		}
	}
}
