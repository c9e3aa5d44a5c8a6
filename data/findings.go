package data

import (
	"regexp"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/internal/input/labels"
)

var (
	normalFinding = regexp.MustCompile(
		`(?i)^(healthy( control)?|normal( ecg)?|norm|(normal )?sinus rhythm|nsr|snr)$`)
	abnormalFinding = regexp.MustCompile(`(?i)infarct|ischa?emi|stemi|\bscar\b|angina|coronary artery disease|` +
		`hypertroph|overload|enlargement|cardiomyopath|carditis|heart (failure|disease)|hypertension|` +
		`block|conduction (delay|defect|disorder)|aberrant|pre-?excitation|node dysfunction|repolari[sz]ation|` +
		`fibrillation|flutter|dysrhythmia|palpitation|extrasystol|premature|geminy|` +
		`(atrial|ventricular|junctional) tachycardia|pacing|paced|pacemaker|p-synchrony|` +
		`ectop(ic|y)|escape|(junctional|idioventricular) rhythm|asystole|arrest|dissociation|` +
		`(long|prolonged) qt|\bst (elevation|depression)|wolff|brugada|` +
		`\b(mi|af|afib|afl|i-?avb|[ic]?[lr]bbb|(pac|apc|pvc|veb)s?|s?vt|std|ste|lvh|rvh|wpw|cad)\b`)
	// hedge is a word that denies or doubts the finding beside it.
	hedge = regexp.MustCompile(`(?i)\?|\bnon[- ]?(mi|af|atrial fibrillation)\b|\br/o\b|` +
		`\b(no|not|without|absent|absence|free|negative|` +
		`normal|rule[ds]?|excluded?|possibl[ey]|probabl[ey]|consider|suspect(ed)?|borderline|family|risk)\b`)
)

func isAbnormal(finding string) bool {
	return abnormalFinding.MatchString(finding) && !hedge.MatchString(finding)
}

// healthOf is false if a finding is known to be abnormal, and true if all are
// known to be normal. Words that are not understood decide nothing.
func healthOf(findings ...string) *bool {
	switch {
	case slices.ContainsFunc(findings, isAbnormal):
		return new(false)
	case len(findings) == 0 ||
		slices.ContainsFunc(findings, func(f string) bool { return !normalFinding.MatchString(f) }):
		return nil
	}
	return new(true)
}

// diagnose sets what follows from findings in words.
func (info *Info) diagnose(findings ...string) {
	for _, finding := range findings {
		info.Labels = labels.AddNew(info.Labels, finding)
	}
	info.Diagnosis, info.Healthy = strings.Join(info.Labels, ", "), healthOf(info.Labels...)
}
