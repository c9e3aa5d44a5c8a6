package export

import (
	"bufio"
	"cmp"
	"context"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unique"

	measure "github.com/ecgpipe/ecgpipe/internal/stage/column"
	"github.com/ecgpipe/ecgpipe/internal/stage/layout"
	"github.com/ecgpipe/ecgpipe/output"
	"github.com/ecgpipe/ecgpipe/pipeline"
	"github.com/ecgpipe/ecgpipe/tensorize"

	"github.com/ecgpipe/ecgpipe/internal/format/npy"
	"github.com/ecgpipe/ecgpipe/internal/input/labels"
	"github.com/ecgpipe/ecgpipe/internal/text"
	"github.com/ecgpipe/ecgpipe/internal/view/progress"
)

// record is what an export keeps in memory of each record.
type record struct {
	id, patient, database, diagnosis, sex string
	labels, flags                         []string
	age, rate                             *float64
	healthy                               *bool
	fold                                  int32 // 0 until one is assigned
	measures                              []any // in the order of column.Table
	extra                                 []labels.Field
	signalKey, tensorKey                  string // equal for copies of one recording
	signalDigest                          string
	index                                 int     // among the table's records, before the filter
	spanSeconds                           float64 // 0 unless it is one of the spans of a recording
	patientUnknown, usable                bool
}

// mark says why a row's score would flatter its method.
type mark uint8

const (
	oracle mark = 1 << iota
	inTraining
)

// table is the rows of an export: each record with each variant. The tensors
// wait in a scratch file, in the order of the rows. With Options.Table, the rows are the stored ones instead.
type table struct {
	run      *output.Folder
	settings pipeline.Settings
	opts     Options
	layout   tensorize.Layout
	features []string
	units    []string // nil if no feature has one
	y        multiHot
	columns  []column
	records  []*record // sorted by id
	unusable int
	filtered int // records that the filter left out
	variants []variant
	folds    foldOutcome
	marks    []mark // by row
	scratch  *os.File
	stored   *storedRows // nil for tensors
	windows  *windows    // nil unless the stored rows have them

	lacksKeys bool                // so copies are told by their tensors too
	titles    []string            // of the users' further columns
	cells     map[string][]string // by title and record
	renamed   map[string]string   // the users' titles, by the names of their columns
	warnings  []string
}

type row struct {
	*record
	variant
	marks mark
	cells []float64 // of a stored row
}

func newTable(ctx context.Context, run *output.Folder, settings pipeline.Settings, opts Options) (*table, error) {
	opts.Progress = cmp.Or(opts.Progress, io.Discard)
	t := &table{run: run, settings: settings, opts: opts, columns: columnsFor(opts)}
	var err error
	if opts.Table != "" {
		t.stored, err = openStored(run, opts.Table)
	} else {
		err = t.chooseTensors()
	}
	if err != nil {
		return nil, err
	}
	if err := t.readRecords(ctx); err != nil {
		return nil, err
	}
	if opts.HasWindows() {
		if err := t.describeWindows(); err != nil {
			return nil, err
		}
	}
	if err := t.requireQuality(); err != nil {
		return nil, err
	}
	if err := t.addMeasures(); err != nil {
		return nil, err
	}
	if t.stored != nil {
		t.addStoredColumns()
	}
	t.collectExtra()
	if err := t.addTargets(); err != nil {
		return nil, err
	}
	if opts.format() != npz {
		t.columns = append(t.columns, t.y.columns()...)
	}
	t.addExtraColumns()
	return t, nil
}

func (t *table) chooseTensors() (err error) {
	t.opts.Layout = cmp.Or(t.opts.Layout, t.settings.Layouts[0])
	if t.variants, err = t.opts.resolve(t.run.Dir, t.settings); err == nil {
		t.describeFeatures()
	}
	return err
}

func (t *table) readRecords(ctx context.Context) error {
	var all []*record
	for r, err := range t.run.Records() {
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		if all = append(all, recordOf(r)); t.settings.Every > 0 {
			all[len(all)-1].spanSeconds = t.settings.Seconds
		}
		if len(r.Labels) == 0 && t.settings.Labels == "" {
			all[len(all)-1].labels = nil // only a user's table can say that a record has none
		}
		// A folder of version 1 has no keys, and one that was resumed has only some.
		t.lacksKeys = t.lacksKeys || r.Status == output.OK && r.SignalKey == ""
	}
	slices.SortFunc(all, func(a, b *record) int { return strings.Compare(a.id, b.id) })
	if t.opts.Labels != "" {
		if err := t.relabel(all); err != nil {
			return err
		}
	}
	for _, r := range all {
		switch {
		case !r.usable:
			t.unusable++
		case r.fold < 0 || r.fold > labels.MaxFold:
			return fmt.Errorf("%s: the fold of %s is %d, and folds run from 1 to %s; --labels can give it another",
				t.run.Dir, r.id, r.fold, text.Thousands(labels.MaxFold))
		default:
			r.index, t.records = len(t.records), append(t.records, r)
		}
	}
	if len(t.records) == 0 {
		return fmt.Errorf("%s holds no tensors to export (%s skipped or failed)",
			t.run.Dir, text.Count(t.unusable, "record"))
	}
	return nil
}

func recordOf(r output.Record) *record {
	shared := func(s string) string { return unique.Make(s).Value() }
	kept := &record{
		id: r.Record, patient: r.Patient, database: shared(r.Database), diagnosis: shared(r.Diagnosis),
		sex: shared(r.Sex), labels: r.Labels, flags: r.Flags, age: r.Age, rate: r.Rate, healthy: r.Healthy,
		signalKey: r.SignalKey, signalDigest: r.SignalDigest, usable: r.Status == output.OK,
	}
	if r.Fold != nil {
		kept.fold = *r.Fold
	}
	if r.PatientKnown != nil {
		kept.patientUnknown = !*r.PatientKnown
	} else {
		// Version 1 shows it by the name. LUDB has one record a person.
		kept.patientUnknown = r.Database != "ludb" && (r.Patient == r.Record || r.Patient == "record:"+r.Record)
	}
	for _, c := range measure.Table {
		kept.measures = append(kept.measures, r.Measures[c.Name])
	}
	for _, field := range r.Extra {
		kept.extra = append(kept.extra, labels.Field{Name: shared(field.Name), Value: field.Value})
	}
	return kept
}

func (t *table) warnf(format string, args ...any) {
	t.warnings = append(t.warnings, fmt.Sprintf(format, args...))
}

func (t *table) rows() int {
	if t.stored != nil {
		return t.stored.ends[len(t.records)-1]
	}
	return len(t.records) * len(t.variants)
}

func (t *table) row(i int) row {
	if t.stored != nil {
		return t.stored.row(t.records, i)
	}
	return row{record: t.records[i/len(t.variants)], variant: t.variants[i%len(t.variants)], marks: t.marks[i]}
}

func (t *table) count(m mark) (rows int) {
	for _, marks := range t.marks {
		if marks&m != 0 {
			rows++
		}
	}
	return rows
}

// gather copies the chosen tensors from the run to their places in the scratch file.
func (t *table) gather(ctx context.Context) (err error) {
	// Beside the output, since the system's temporary folder is often small or in memory.
	if t.scratch, err = os.CreateTemp(filepath.Dir(t.opts.Path), ".ecgpipe-export-*"); err != nil {
		return err
	}
	_ = os.Remove(t.scratch.Name()) // except on Windows, even a crash now leaves nothing behind
	if t.stored != nil {
		return t.gatherStored(ctx)
	}
	t.marks = make([]mark, t.rows())
	offset := 0
	for _, name := range t.opts.layouts() {
		if err := t.gatherLayout(ctx, name, offset); err != nil {
			return err
		}
		offset += t.run.Layouts[name].Size()
	}
	return nil
}

// gatherLayout puts one layout's values at an offset in each row.
func (t *table) gatherLayout(ctx context.Context, name string, offset int) error {
	meter := progress.New(t.opts.Progress, len(t.records), "records")
	defer meter.Close()
	gathered := make([]bool, len(t.records))
	var encoded []byte
	for stored, err := range t.run.Tensors(name) {
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		id := stored[0].Record
		at, found := t.find(id)
		if !found {
			return t.changed(id)
		}
		for i, v := range t.variants {
			match := slices.IndexFunc(stored, v.matches)
			if match < 0 {
				return fmt.Errorf("%s is damaged: %s lacks its %s row at SNR %s", t.run.Dir, id, v.method, v.snrName())
			}
			marks := marksOf(stored[match])
			if marks&oracle != 0 && !t.opts.AllowOracle {
				return fmt.Errorf("%s was tuned against the clean tensor (run --tune), so its rows know the answer; "+
					"--allow-oracle exports them all the same", v.method)
			}
			place := at*len(t.variants) + i
			t.marks[place] |= marks
			encoded = npy.AppendFloat64(encoded[:0], stored[match].Values)
			if _, err := t.scratch.WriteAt(encoded, 8*(int64(place)*int64(t.layout.Size())+int64(offset))); err != nil {
				return fmt.Errorf("cannot write %s: %w", t.opts.Path, err)
			}
		}
		if t.lacksKeys && layout.Named(name).Strings {
			t.records[at].tensorKey = tensorKey(t.run.Layouts[name], stored[0].Values)
		}
		gathered[at] = true
		meter.Add(1)
	}
	if missed := slices.Index(gathered, false); missed >= 0 {
		return t.changed(t.records[missed].id)
	}
	return nil
}

func (t *table) find(id string) (at int, found bool) {
	return slices.BinarySearchFunc(t.records, id, func(r *record, id string) int { return strings.Compare(r.id, id) })
}

func (t *table) changed(id string) error {
	return fmt.Errorf("%s holds %s twice, or has changed while it was read", t.run.Dir, id)
}

func marksOf(r output.Tensor) (marks mark) {
	if r.Oracle != nil && *r.Oracle {
		marks |= oracle
	}
	if r.InTraining != nil && *r.InTraining {
		marks |= inTraining
	}
	return marks
}

// each visits the rows in order. The tensor is valid until the next visit.
func (t *table) each(ctx context.Context, visit func(row, []float64) error) error {
	meter := progress.New(t.opts.Progress, t.rows(), "rows")
	defer meter.Close()
	return t.readRows(ctx, func(r row, tensor []float64) error {
		meter.Add(1)
		return visit(r, tensor)
	})
}

// readRows is each, with no progress shown.
func (t *table) readRows(ctx context.Context, visit func(row, []float64) error) error {
	if t.stored != nil {
		return t.readStored(ctx, visit)
	}
	in, next := bufio.NewReaderSize(io.NewSectionReader(t.scratch, 0, math.MaxInt64), 1<<20), 0
	tensor, encoded := make([]float64, t.layout.Size()), make([]byte, 8*t.layout.Size())
	for i := range t.rows() {
		// The scratch file also holds the rows that the filter left out.
		for place := t.row(i).index*len(t.variants) + i%len(t.variants); next <= place; next++ {
			if _, err := io.ReadFull(in, encoded); err != nil {
				return fmt.Errorf("cannot write %s: reading back its scratch file: %w", t.opts.Path, err)
			}
		}
		for k := range tensor {
			tensor[k] = math.Float64frombits(binary.LittleEndian.Uint64(encoded[8*k:]))
		}
		if err := cmp.Or(visit(t.row(i), tensor), ctx.Err()); err != nil {
			return err
		}
	}
	return nil
}

func (t *table) close() {
	if t.windows != nil && t.windows.catalog != nil {
		_ = t.windows.catalog.Close() // they were only read
	}
	if t.scratch != nil {
		_ = t.scratch.Close()
		_ = os.Remove(t.scratch.Name())
	}
}
