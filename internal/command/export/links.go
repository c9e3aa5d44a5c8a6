package export

import (
	"crypto/sha256"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/format/npy"
	"github.com/ecgpipe/ecgpipe/internal/input/labels"
	"github.com/ecgpipe/ecgpipe/internal/text"
	"github.com/ecgpipe/ecgpipe/tensorize"
)

// tensorKey stands in for the signal's key, which folders of version 1 lack. It
// is "" where no lead varies, since flat records are alike without being copies.
func tensorKey(layout tensorize.Layout, asRecorded []float64) string {
	features := layout.Axes[1].Labels
	stride := len(asRecorded) / len(layout.Axes[0].Labels) / len(features)
	for i, v := range asRecorded {
		if v != 0 && strings.HasSuffix(features[i/stride%len(features)], "_variation") {
			sum := sha256.Sum256(npy.AppendFloat64(nil, asRecorded))
			return string(sum[:16])
		}
	}
	return ""
}

// groups joins patients who must share a fold. Each points to one with an earlier name.
type groups map[string]string

func (g groups) first(patient string) string {
	for g[patient] != "" {
		if next := g[g[patient]]; next != "" {
			g[patient] = next // halves the way for the next search
		}
		patient = g[patient]
	}
	return patient
}

func (g groups) join(a, b string) (wereApart bool) {
	if a, b = g.first(a), g.first(b); a != b {
		g[max(a, b)] = min(a, b)
	}
	return a != b
}

// links is what ties records together beyond their patients' names.
type links struct {
	groups
	copies    int  // records that share their recording with another
	namesakes bool // patients in different folders have the same serial number
}

// link joins the patients of each recording's copies, and flags those copies.
func link(records []*record) links {
	l := links{groups: groups{}}
	isCopy, firstWith := map[*record]bool{}, map[[2]string]*record{}
	meet := func(kind, key string, r *record) *record {
		earlier := firstWith[[2]string{kind, key}]
		if earlier == nil && key != "" {
			firstWith[[2]string{kind, key}] = r
		}
		return earlier
	}
	for _, r := range records {
		for _, earlier := range []*record{meet("signal", r.signalKey, r), meet("tensor", r.tensorKey, r)} {
			// Overlapping spans that start in a flat stretch share a key, and are no copies.
			if earlier != nil && !text.SpansOverlap(earlier.id, r.id, r.spanSeconds) {
				l.join(earlier.patient, r.patient)
				isCopy[earlier], isCopy[r] = true, true
			}
		}
		// Two folders may be two databases, or two classes of one. Sharing a fold is right for both.
		if _, serial, _ := strings.Cut(r.patient, labels.SerialMark); serial != "" {
			earlier := meet("serial", r.database+":"+serial, r)
			if earlier != nil && l.join(earlier.patient, r.patient) {
				l.namesakes = true
			}
		}
	}
	for r := range isCopy {
		if !slices.Contains(r.flags, ecg.FlagDuplicate) {
			r.flags = append(r.flags, ecg.FlagDuplicate)
		}
	}
	l.copies = len(isCopy)
	return l
}
