package export

import (
	"maps"
	"slices"
	"strings"
)

// task is a benchmark's classes, and the codes of one database that stand for each.
type task struct {
	database string
	classes  map[string][]string // nil: every code that occurs
}

// statements are PTB-XL's diagnostic SCP codes by superclass and subclass (Wagner et al., 2020).
var statements = map[string]map[string]string{
	"CD": {
		"CLBBB": "CLBBB", "CRBBB": "CRBBB", "ILBBB": "ILBBB", "IRBBB": "IRBBB", "IVCD": "IVCD",
		"LAFB/LPFB": "LAFB LPFB", "WPW": "WPW", "_AVB": "1AVB 2AVB 3AVB",
	},
	"HYP": {"LAO/LAE": "LAO/LAE", "LVH": "LVH", "RAO/RAE": "RAO/RAE", "RVH": "RVH", "SEHYP": "SEHYP"},
	"MI": {
		"AMI": "ALMI AMI ASMI INJAL INJAS INJLA", "IMI": "ILMI IMI INJIL INJIN IPLMI IPMI", "LMI": "LMI", "PMI": "PMI",
	},
	"NORM": {"NORM": "NORM"},
	"STTC": {
		"ISCA": "ISCAL ISCAN ISCAS ISCLA", "ISCI": "ISCIL ISCIN", "ISC_": "ISC_", "NST_": "NST_",
		"STTC": "ANEUR DIG EL LNGQT NDT",
	},
}

const (
	formCodes   = "ABQRS DIG HVOLT INVT LNGQT LOWT LPR LVOLT NDT NST_ NT_ PAC PRC(S) PVC QWAVE STD_ STE_ TAB_ VCLVH"
	rhythmCodes = "AFIB AFLT BIGU PACE PSVT SARRH SBRAD SR STACH SVARR SVTAC TRIGU"

	// The Challenge of 2021 scored these SNOMED CT codes, and those joined by a bar as one.
	scoredCodes = `164889003 164890007 6374002 426627000 733534002|164909002 713427006|59118001 270492004 713426002
		39732003 445118002 164947007 251146004 111975006 698252002 426783006 284470004|63593006 10370003 365413008
		427172004|17338001 164917005 47665007 427393009 426177001 427084000 164934002 59931005`
)

var tasks = func() map[string]task {
	listed := func(codes string) map[string][]string {
		classes := map[string][]string{}
		for class := range strings.FieldsSeq(codes) {
			classes[class] = strings.Split(class, "|")
		}
		return classes
	}
	super, sub, diagnostic := map[string][]string{}, map[string][]string{}, ""
	for superclass, subclasses := range statements {
		for subclass, codes := range subclasses {
			sub[subclass] = strings.Fields(codes)
			super[superclass] = append(super[superclass], sub[subclass]...)
			diagnostic += codes + " "
		}
	}
	return map[string]task{
		"superclass": {"ptbxl", super}, "subclass": {"ptbxl", sub}, "diagnostic": {"ptbxl", listed(diagnostic)},
		"form": {"ptbxl", listed(formCodes)}, "rhythm": {"ptbxl", listed(rhythmCodes)},
		All:         {"ptbxl", listed(diagnostic + formCodes + " " + rhythmCodes)},
		"challenge": {"challenge", nil}, "challenge-scored": {"challenge", listed(scoredCodes)},
	}
}()

// Tasks names the benchmarks that can be targets.
func Tasks() []string { return slices.Sorted(maps.Keys(tasks)) }

// covers reports whether a record has this task's kind of labels. The user's own may have replaced them.
func (k task) covers(r *record) bool {
	return r.database == k.database && slices.ContainsFunc(r.labels, func(label string) bool {
		if k.database == "ptbxl" {
			return tasks[All].classes[label] != nil
		}
		return k.classes == nil || strings.Trim(label, "0123456789") == ""
	})
}

func (k task) target() target {
	return target{classes: slices.Sorted(maps.Keys(k.classes)), of: func(r *record) (found []string, known bool) {
		if k.classes == nil {
			return r.labels, k.covers(r)
		}
		for class, codes := range k.classes {
			if slices.ContainsFunc(codes, func(code string) bool { return slices.Contains(r.labels, code) }) {
				found = append(found, class)
			}
		}
		return found, k.covers(r)
	}}
}
