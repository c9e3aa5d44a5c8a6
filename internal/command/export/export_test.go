package export

import (
	"bytes"
	"context"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	measure "github.com/ecgpipe/ecgpipe/internal/stage/column"
	"github.com/ecgpipe/ecgpipe/internal/stage/layout"
	"github.com/ecgpipe/ecgpipe/internal/store"
	"github.com/ecgpipe/ecgpipe/internal/sys/shard"
	"github.com/ecgpipe/ecgpipe/internal/test/readers"
	"github.com/ecgpipe/ecgpipe/internal/test/testenv"
	"github.com/ecgpipe/ecgpipe/output"
	"github.com/ecgpipe/ecgpipe/pipeline"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// valueAt differs for every record, variant and entry, and needs all its digits.
func valueAt(record, variant, entry int) float64 {
	return -float64(record*1_000_000+variant*10_000+entry+1) / 7
}

func manifestOf(settings pipeline.Settings) store.Manifest {
	setup := layout.Setup{Names: settings.Layouts, Leads: settings.Leads, Epsilons: settings.Epsilons,
		Windows: settings.Windows}
	m := store.Manifest{Settings: must(json.Marshal(settings)), Layouts: setup.Describe(), Rows: map[string]int{},
		Measures: measure.Describe()}
	for _, name := range settings.Layouts {
		m.Rows[name] = len(variantsOf(settings, name))
	}
	return m
}

// fakeRun stores records r000000… in reverse order. Record 1 has no labels, and
// record 2 failed. Its xrank rows are tuned, and calibrated was trained on record 0.
func fakeRun(tb testing.TB, records int, change func(*pipeline.Settings)) *output.Folder {
	settings := pipeline.DefaultSettings()
	settings.SNRs, settings.Methods = []float64{10, -5}, []string{"xrank", "calibrated"}
	if change != nil {
		change(&settings)
	}
	manifest, dir := manifestOf(settings), tb.TempDir()
	ids := make([]string, records)
	for i := range ids {
		ids[i] = fmt.Sprintf("r%06d", i)
	}
	for index := range settings.Shards {
		claim := store.Claim{Manifest: manifest, Records: ids}
		writer := must(store.NewWriter(tb.Context(), dir,
			store.WriterOptions{Claim: claim, Shard: index, Checkpoint: time.Hour}))
		for i, id := range slices.Backward(ids) {
			if shard.Owner(id, settings.Shards) == index {
				must(0, writer.Add(fakeResult(manifest, settings, i, id)))
			}
		}
		must(writer.Finish(tb.Context()))
		writer.Close()
	}
	return must(output.Open(dir))
}

func fakeResult(m store.Manifest, settings pipeline.Settings, i int, id string) *store.Result {
	result := &store.Result{Row: store.RecordRow{Record: id, Patient: fmt.Sprint("p", i/2), Status: store.OK},
		Tensors: map[string][]store.TensorRow{}}
	switch r := &result.Row; i {
	case 1:
	case 2:
		r.Status = store.Failed
		return result
	default:
		r.Diagnosis, r.Labels, r.Healthy, r.Age = "Bloc de branche é", []string{"a", "b"}, new(i%2 == 0), new(60.5)
	}
	for name, layout := range m.Layouts {
		for v, variant := range variantsOf(settings, name) {
			row := store.TensorRow{Record: id, SNR: variant.snr, Method: variant.method,
				Oracle: new(variant.method == "xrank"), InTraining: new(variant.method == "calibrated" && i == 0)}
			for entry := range layout.Size() {
				row.Values = append(row.Values, valueAt(i, v, entry))
			}
			result.Tensors[name] = append(result.Tensors[name], row)
		}
	}
	return result
}

func exported(tb testing.TB, run *output.Folder, name string, opts Options) string {
	tb.Helper()
	opts.Path = filepath.Join(tb.TempDir(), name)
	if _, err := Write(tb.Context(), run, opts); err != nil {
		tb.Fatal(err)
	}
	return opts.Path
}

func wantEqual(t *testing.T, got, want any) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got  %v\nwant %v", got, want)
	}
}

// V2, the second epsilon and the first feature: entry (1·6 + 0)·12 + 7.
const namedColumn, namedEntry = "V2_eps0.1575_segments", 79

func TestNumPyLoadsTheArchive(t *testing.T) {
	python, run := testenv.Python(t, "numpy"), fakeRun(t, 4, nil)
	chosen := Selection{Layout: layout.Windows, Methods: []string{"calibrated", "none"}, SNRs: []string{"none", "-5"}}
	const script = `
import json, sys, numpy as np
d, small = (dict(np.load(path, allow_pickle=False)) for path in sys.argv[1:])
assert d["X"].shape == (9, 5, 6, 12, 3) and d["X"].dtype == np.float64
want = [[-(r * 1000000 + v * 10000 + e + 1) / 7 for e in range(1080)] for r in (0, 1, 3) for v in (0, 4, 6)]
assert (d["X"].reshape(9, -1) == want).all()
assert list(d["record"][::3]) == ["r000000", "r000001", "r000003"] and list(d["patient"][::3]) == ["p0", "p0", "p1"]
assert list(d["diagnosis"][::3]) == ["Bloc de branche é", "", "Bloc de branche é"] and d["labels"][0] == "a;b"
np.testing.assert_equal(d["healthy"][::3], [1, np.nan, 0])
np.testing.assert_equal(d["snr_db"][:3], [np.nan, -5, -5])
assert list(d["method"][:3]) == ["none", "none", "calibrated"]
assert list(np.flatnonzero(d["in_training"])) == [2] and not d["oracle"].any() and d["unfinished_run"].all()
assert len(set(d["fold"][:6])) == 1 and d["fold"][6] != d["fold"][0]
assert [len(d[axis]) for axis in d["axes"]] == [5, 6, 12, 3] and d["lead"][7] == "V2"
assert d["columns"][79 * 3 + 1] == "V2_eps0.1575_segments_w2"
assert json.loads(str(d["about"]))["unfinished"] == "lacking"
assert small["X"].shape == (3, 5, 6, 12) and small["X"].dtype == np.float32 and small["X"].flat[0] == np.float32(-1 / 7)
assert "unfinished_run" not in small
`
	paths := []string{exported(t, run, "a.npz", Options{Selection: chosen, Unfinished: "lacking"}),
		exported(t, run, "b.NPZ", Options{Float32: true})}
	if output, err := exec.Command(python, "-c", script, paths[0], paths[1]).CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
}

func TestDuckDBReadsParquet(t *testing.T) {
	run := fakeRun(t, 4, nil)
	wide, list := exported(t, run, "wide.parquet", Options{}),
		exported(t, run, "list.parquet", Options{TensorColumn: true, Float32: true})
	rows := readers.Query(t, fmt.Sprintf(`select record, w.diagnosis, w.labels[2] as label,
		w.healthy, w.snr_db, "%s" as named, tensor[%d]::double as listed, typeof(tensor) as type
		from '%s' w join '%s' using (record) order by record`, namedColumn, namedEntry+1, wide, list))
	wantEqual(t, len(rows), 3)
	for i, record := range []int{0, 1, 3} {
		value := valueAt(record, 0, namedEntry)
		want := map[string]any{"record": fmt.Sprintf("r%06d", record), "diagnosis": "Bloc de branche é", "label": "b",
			"healthy": record == 0,
			"snr_db":  nil, "named": value, "listed": float64(float32(value)), "type": "FLOAT[]"}
		if record == 1 {
			want["diagnosis"], want["label"], want["healthy"] = nil, nil, nil
		}
		wantEqual(t, rows[i], want)
	}
}

func TestAnotherReaderReadsArrow(t *testing.T) {
	run := fakeRun(t, 4, func(s *pipeline.Settings) { s.Format = store.Arrow })
	wide := readers.Open(t, readers.PyArrow, exported(t, run, "wide.arrow", Options{}))
	wantEqual(t, wide.Rows[2][namedColumn], valueAt(3, 0, namedEntry))
	typed := readers.Open(t, readers.PyArrow, exported(t, run, "typed.arrow", Options{FixedShape: true}))
	wantEqual(t, typed.Rows[2]["tensor"].([]any)[namedEntry], valueAt(3, 0, namedEntry))
	wantEqual(t, typed.Types["tensor"],
		"extension<arrow.fixed_shape_tensor[value_type=double, shape=[5,6,12], dim_names=[epsilon,feature,lead]]>")
}

func TestCSVKeepsEveryDigit(t *testing.T) {
	path := exported(t, fakeRun(t, 4, nil), "a.csv",
		Options{Selection: Selection{Methods: []string{"xrank"}, SNRs: []string{"-5"}}, AllowOracle: true})
	rows := must(csv.NewReader(bytes.NewReader(must(os.ReadFile(path)))).ReadAll())
	wantEqual(t, strings.Join(rows[0][:16], ","),
		"record,patient,database,diagnosis,labels,healthy,age,sex,rate_hz,flags,fold,"+
			"snr_db,method,oracle,in_training,I_eps0.01_segments")
	wantEqual(t, strings.Join(rows[1][:15], ","), "r000000,p0,,Bloc de branche é,a;b,true,60.5,,,,1,-5,xrank,true,false")
	for entry, cell := range rows[3][15:] {
		wantEqual(t, must(strconv.ParseFloat(cell, 64)), valueAt(3, 5, entry))
	}
}

func TestCSVTextStaysText(t *testing.T) {
	for text, want := range map[string]string{
		"=1+1": "'=1+1", "+1": "'+1", "-1": "'-1", "@x": "'@x", "\t=1": "' =1", "a=1": "a=1", "": "",
		`say "a,b"`: `"say ""a,b"""`, "a;=1": `"a;=1"`, "a\n\x1b[2J": "a \uFFFD[2J",
	} {
		wantEqual(t, string(appendText(nil, text)), want)
	}
}

func TestFilesDoNotDependOnShardsOrFormat(t *testing.T) {
	small := func(s *pipeline.Settings) { s.Leads, s.Layouts = s.Leads[:2], s.Layouts[:1] }
	opts := Options{Selection: Selection{Methods: []string{All}}, AllowOracle: true}
	one := exported(t, fakeRun(t, 30, small), "a.csv", opts)
	three := exported(t, fakeRun(t, 30, func(s *pipeline.Settings) { small(s); s.Shards, s.Format = 3, store.Arrow }),
		"a.csv", opts)
	if content := must(os.ReadFile(one)); !bytes.Equal(content, must(os.ReadFile(three))) ||
		bytes.Count(content, []byte("\n")) != 1+29*7 {
		t.Error("the exports differ, or lack rows")
	}
}

func TestSelection(t *testing.T) {
	run := fakeRun(t, 1, nil)
	list := func(s string) []string {
		if s == "" {
			return nil
		}
		return strings.Split(s, ",")
	}
	for _, c := range []struct{ methods, snrs, want string }{
		{"", "", "as recorded"},
		{"", "10", "method none at 10 dB"},
		{"xrank", "", "method xrank at 10, -5 dB"},
		{"all", "", "as recorded, and method none, xrank, calibrated at 10, -5 dB"},
		{"", "all", "as recorded, and method none at 10, -5 dB"},
		{"xrank,typo", "", "matches --method typo"},
		{"xrank", "10,7", "matches --method xrank --snr 7"},
		{"xrank", "none", "--snr 10,-5 --method none,xrank,calibrated"},
	} {
		variants, err := Selection{layout.Whole, list(c.methods), list(c.snrs)}.resolve(run.Dir,
			must(pipeline.SettingsOf(run)))
		if err == nil && describe(variants) != c.want || err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("%+v: %v, %v", c, variants, err)
		}
	}
}

func TestFailureLeavesEverythingAsItWas(t *testing.T) {
	run, dir := fakeRun(t, 4, nil), t.TempDir()
	path := filepath.Join(dir, "old.parquet")
	must(0, os.WriteFile(path, []byte("old"), 0o666))
	fails := func(ctx context.Context, opts Options, want string) {
		t.Helper()
		if _, err := Write(ctx, run, opts); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
		wantEqual(t, string(must(os.ReadFile(path))), "old")
		wantEqual(t, len(must(os.ReadDir(dir))), 1)
	}
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	fails(cancelled, Options{Path: path}, "canceled")
	fails(t.Context(), Options{Path: path, Selection: Selection{Methods: []string{All}}}, "--allow-oracle")
	fails(t.Context(), Options{Path: filepath.Join(run.Dir, "whole", "x.parquet")}, "own whole table")
	part := must(filepath.Glob(filepath.Join(run.Dir, "whole", "*")))[0]
	must(0, os.Truncate(part, 500))
	fails(t.Context(), Options{Path: path}, part+" is damaged")
}

type fullDisk struct{ room int }

var errFull = errors.New("disk full")

func (d *fullDisk) Write(p []byte) (int, error) {
	if d.room -= len(p); d.room < 0 {
		return 0, errFull
	}
	return len(p), nil
}

func TestAFullDiskIsReportedInEveryFormat(t *testing.T) {
	run := fakeRun(t, 4, func(s *pipeline.Settings) { s.Leads, s.Epsilons = s.Leads[:1], s.Epsilons[:1] })
	for _, format := range []string{npz, csvFormat, store.Parquet, store.Arrow} {
		table := must(newTable(t.Context(), run, must(pipeline.SettingsOf(run)),
			Options{Path: filepath.Join(t.TempDir(), "a."+format)}))
		must(0, table.gather(t.Context()))
		roomy := &fullDisk{math.MaxInt}
		must(0, table.write(t.Context(), roomy))
		size := math.MaxInt - roomy.room
		for _, room := range []int{0, size / 3, size - 20, size - 1} {
			if err := table.write(t.Context(), &fullDisk{room}); !errors.Is(err, errFull) {
				t.Errorf("%s with room for %d of %d bytes: %v", format, room, size, err)
			}
		}
		table.close()
	}
}

// BenchmarkExport reports the memory that stays in use for each record, beside the size of its tensor.
func BenchmarkExport(b *testing.B) {
	const records = 20_000
	run := fakeRun(b, records, func(s *pipeline.Settings) { s.SNRs, s.Methods, s.Layouts = nil, nil, s.Layouts[:1] })
	heap := func() float64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return float64(stats.HeapAlloc)
	}
	before := heap()
	table := must(newTable(b.Context(), run, must(pipeline.SettingsOf(run)),
		Options{Path: filepath.Join(b.TempDir(), "a.npz")}))
	must(0, table.gather(b.Context()))
	held := (heap() - before) / records
	table.close()
	for _, format := range []string{npz, csvFormat, store.Parquet, store.Arrow} {
		b.Run(format, func(b *testing.B) {
			for b.Loop() {
				exported(b, run, "a."+format, Options{})
			}
			b.ReportMetric(held, "held-B/record")
			b.ReportMetric(held/float64(8*table.layout.Size()), "held/tensor")
		})
	}
}
