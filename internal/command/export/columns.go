package export

// listSeparator joins a list where a format has none.
const listSeparator = ";"

const unfinishedColumn = "unfinished_run"

// column is one of the values that go with each tensor, in every format. Its
// type is one that store.ExportColumn knows.
type column struct {
	name  string
	value func(row) any
}

func recordColumns() []column {
	return []column{
		{"record", func(r row) any { return r.id }},
		{"patient", func(r row) any { return r.patient }},
		{"database", func(r row) any { return r.database }},
		{"diagnosis", func(r row) any { return r.diagnosis }},
		{"labels", func(r row) any { return r.labels }},
		{"healthy", func(r row) any { return r.healthy }},
		{"age", func(r row) any { return r.age }},
		{"sex", func(r row) any { return r.sex }},
		{"rate_hz", func(r row) any { return r.rate }},
		{"flags", func(r row) any { return r.flags }},
		{"fold", func(r row) any { return r.fold }},
	}
}

func columnsFor(opts Options) []column {
	columns := recordColumns()
	if opts.Table == "" {
		columns = append(columns, []column{
			{"snr_db", func(r row) any { return r.snr }},
			{"method", func(r row) any { return r.method }},
			{"oracle", func(r row) any { return r.marks&oracle != 0 }},
			{"in_training", func(r row) any { return r.marks&inTraining != 0 }},
		}...)
	}
	if opts.Unfinished != "" {
		columns = append(columns, column{unfinishedColumn, func(row) any { return true }})
	}
	return columns
}
