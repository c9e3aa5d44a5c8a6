package data

import "testing"

func TestAbsentTablesAreNamedOnce(t *testing.T) {
	const first, second = "db/files/p1000/p10000032/s40000001/40000001", "db/files/p1001/p10010001/s40000002/40000002"
	tree(t, first, second, "xl/a/00001_hr", "xl/b/00002_hr", "other/20240101")
	growWith(t, "# <subject_id>: 10000032", "flat/40000001", "flat/40000002")
	check := func(want string, inputs ...string) {
		t.Helper()
		switch warnings := find(t, Options{}, inputs...).Warnings(); {
		case want != "" && len(warnings) == 1:
			wantText(t, warnings, want)
		case want != "" || len(warnings) > 0:
			t.Errorf("%v gives the warnings %q, want %q", inputs, warnings, want)
		}
	}
	check("machine_measurements.csv was not found", "db")
	check("so they have no labels", first, second)
	check("machine_measurements.csv was not found", "flat")
	check("ptbxl_database.csv was not found", "xl/a", "xl/b")
	check("", "other")
	grow(t, "db/machine_measurements.csv=subject_id,study_id,report_0\n", "xl/a/ptbxl_database.csv=ecg_id,patient_id\n",
		"xl/a/scp_statements.csv=,diagnostic_class\n")
	check("", "db", "xl/a")
	check("ptbxl_database.csv was not found", "xl")
	grow(t, "xl/ptbxl_database.csv=ecg_id,patient_id\n")
	check("scp_statements.csv was not found", "xl")
}
