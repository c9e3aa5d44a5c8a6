package export

import (
	"cmp"
	"context"
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"slices"
	"sort"
	"strings"

	"github.com/ecgpipe/ecgpipe/internal/format/npy"
	"github.com/ecgpipe/ecgpipe/internal/store"
	"github.com/ecgpipe/ecgpipe/internal/text"
	"github.com/ecgpipe/ecgpipe/internal/view/progress"
	"github.com/ecgpipe/ecgpipe/output"
)

// blockRows is how many rows are read back from the scratch file at once.
const blockRows = 1024

// storedRows is one of a run's tables with any number of rows a record. The rows wait in the
// scratch file, each cell as a number: NaN for null, and for a text its place among the words.
type storedRows struct {
	columns []store.Measure
	words   []string
	places  map[string]int // of the words
	extents []extent       // in the scratch file, by record.index
	ends    []int          // by record, once they are filtered: the exported rows up to its last

	scratch *os.File
	block   []float64 // the rows last read back
	first   int       // the block's first row in the export
	err     error     // of reading back, after which all cells are null
}

// extent is a range of rows.
type extent struct{ first, count int }

// openStored describes the table that the options name.
func openStored(run *output.Folder, name string) (*storedRows, error) {
	manifest, err := store.ReadManifest(run.Dir)
	if err != nil {
		return nil, err
	}
	if manifest.Tables[name] == nil {
		return nil, fmt.Errorf("%s has no table %q (it has %s); 'ecgpipe run --tables %s' makes a run with it",
			run.Dir, name, cmp.Or(strings.Join(run.Tables(), ", "), "only records and tensors"), name)
	}
	s := &storedRows{places: map[string]int{}}
	for _, c := range manifest.Tables[name] {
		if c.Name != "record" && c.Name != "patient" { // the record's columns have them, as --labels left them
			s.columns = append(s.columns, c)
		}
	}
	if name == Beats {
		s.addRRContext()
	}
	return s, nil
}

func (s *storedRows) place(name string) int {
	return slices.IndexFunc(s.columns, func(c store.Measure) bool { return c.Name == name })
}

// addStoredColumns appends the table's own. A column of the record gives way to one of the same name.
func (t *table) addStoredColumns() {
	for i, c := range t.columns {
		if t.stored.place(c.name) >= 0 {
			t.columns[i].name = "record_" + c.name
		}
	}
	for at, c := range t.stored.columns {
		t.columns = append(t.columns, column{c.Name, func(r row) any { return t.stored.decode(r.cells[at], c.Type) }})
	}
}

func (s *storedRows) encode(value any) float64 {
	switch v := value.(type) {
	case float64:
		return v
	case int64:
		return float64(v)
	case bool:
		return float64(bit(v))
	case string, []string:
		word := asText(v)
		if _, seen := s.places[word]; !seen {
			s.places[word], s.words = len(s.words), append(s.words, word)
		}
		return float64(s.places[word])
	}
	return math.NaN()
}

func (s *storedRows) decode(cell float64, kind store.Type) any {
	known := !math.IsNaN(cell)
	switch {
	case kind == store.Number:
		return ifKnown(cell, known)
	case kind == store.Integer:
		return ifKnown(int64(cell), known)
	case kind == store.Truth:
		return ifKnown(cell == 1, known)
	case known:
		return s.words[int(cell)]
	}
	return ""
}

func ifKnown[T any](value T, known bool) *T {
	if known {
		return &value
	}
	return nil
}

// gatherStored copies the table from the run to the scratch file.
func (t *table) gatherStored(ctx context.Context) error {
	meter := progress.New(t.opts.Progress, len(t.records), "records")
	defer meter.Close()
	s, total := t.stored, 0
	s.scratch, s.extents = t.scratch, make([]extent, len(t.records))
	var cells []float64
	for rows, err := range t.run.Table(t.opts.Table) {
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		id, _ := rows[0]["record"].(string)
		at, found := t.find(id)
		if !found || s.extents[at].count > 0 {
			return t.changed(id)
		}
		s.extents[at] = extent{total, len(rows)}
		for block := range slices.Chunk(rows, blockRows) {
			cells = cells[:0]
			for _, r := range block {
				for _, c := range s.columns {
					cells = append(cells, s.encode(r[c.Name]))
				}
			}
			if err := s.write(total, cells); err != nil {
				return fmt.Errorf("cannot write %s: %w", t.opts.Path, err)
			}
			total += len(block)
		}
		meter.Add(1)
	}
	if t.opts.Table == Beats {
		return t.fillRRContext(ctx)
	}
	return nil
}

func (s *storedRows) write(first int, cells []float64) error {
	_, err := s.scratch.WriteAt(npy.AppendFloat64(nil, cells), 8*int64(first)*int64(len(s.columns)))
	return err
}

// read returns the first block of some rows.
func (s *storedRows) read(rows extent) ([]float64, error) {
	cells := make([]float64, min(rows.count, blockRows)*len(s.columns))
	encoded := make([]byte, 8*len(cells))
	if _, err := s.scratch.ReadAt(encoded, 8*int64(rows.first)*int64(len(s.columns))); err != nil {
		return nil, fmt.Errorf("reading back the export's scratch file: %w", err)
	}
	for i := range cells {
		cells[i] = math.Float64frombits(binary.LittleEndian.Uint64(encoded[8*i:]))
	}
	return cells, nil
}

// arrange lines up the rows of the records that stay. A recording's spans come in the order of time.
func (t *table) arrange() {
	if t.settings.Every > 0 {
		slices.SortFunc(t.records, bySpan)
	}
	total := 0
	for _, r := range t.records {
		total += t.stored.extents[r.index].count
		t.stored.ends = append(t.stored.ends, total)
	}
}

func bySpan(a, b *record) int { return text.CompareSpanNames(a.id, b.id) }

// row is quick for rows in order. Past the end it gives a row of nulls, which still shows the columns' types.
func (s *storedRows) row(records []*record, i int) row {
	at, width := sort.SearchInts(s.ends, i+1), len(s.columns)
	if at < len(records) && s.err == nil && (i < s.first || i >= s.first+len(s.block)/width) {
		stored, left := s.extents[records[at].index], s.ends[at]-i
		s.block, s.err = s.read(extent{stored.first + stored.count - left, left})
		s.first = i
	}
	if at == len(records) || s.err != nil {
		return row{record: records[0], cells: slices.Repeat([]float64{math.NaN()}, width)}
	}
	return row{record: records[at], cells: s.block[(i-s.first)*width:][:width]}
}

// readStored visits the rows in order, each with its window if it has one.
func (t *table) readStored(ctx context.Context, visit func(row, []float64) error) error {
	window, time := make([]float64, len(t.features)), t.stored.place(timeColumn)
	for i := range t.rows() {
		r := t.row(i)
		err := cmp.Or(t.stored.err, ctx.Err())
		if err == nil && t.windows != nil {
			err = t.windows.cut(window, t.recordingOf(r.record), r.cells[time])
		}
		if err == nil {
			err = visit(r, window)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
