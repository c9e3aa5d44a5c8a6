//go:build linux

// Command scale measures how a run grows. It builds ecgpipe and times it as a process.
//
//	go run ./bench/scale memory ptbdb   peak memory for a folder, and for ten copies of it
//	go run ./bench/scale long           one synthetic recording of 1, 24 and 96 hours
//	go run ./bench/scale beats          the command beats on 1 and 24 hours; it fails if memory grows by half
//	go run ./bench/scale growth         20,000 and 200,000 short synthetic records
//	go run ./bench/scale shards         100,000 synthetic records in 64 shards
//
// The last two need 6 GB of temporary space.
package main

import (
	"fmt"
	"io/fs"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/ecgpipe/ecgpipe/internal/synth"
	"github.com/ecgpipe/ecgpipe/internal/text"
	"github.com/ecgpipe/ecgpipe/output"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

type bench struct{ work string }

func main() {
	mode := strings.Join(os.Args[1:min(2, len(os.Args))], "")
	if arguments := map[string]int{"memory": 3, "long": 2, "beats": 2, "growth": 2, "shards": 2}; len(os.Args) !=
		arguments[mode] {
		log.Fatal("usage: scale memory FOLDER | long | beats | growth | shards")
	}
	b := bench{must(os.MkdirTemp("", "ecgpipe-scale"))}
	defer func() { _ = os.RemoveAll(b.work) }()
	must(exec.Command("go", "build", "-o", b.path("ecgpipe"), "./cmd/ecgpipe").Output())
	switch mode {
	case "memory":
		b.memory(must(filepath.Abs(os.Args[2])))
	case "long":
		b.long()
	case "beats":
		b.beats()
	case "growth":
		b.growth()
	case "shards":
		b.shards()
	}
}

func (b bench) path(name string) string { return filepath.Join(b.work, name) }

type cost struct {
	wall, cpu time.Duration
	peakBytes float64
}

func (c cost) String() string {
	return fmt.Sprintf("%.1f s, %.1f s of CPU, peak memory %s", c.wall.Seconds(), c.cpu.Seconds(), text.Bytes(c.peakBytes))
}

func (b bench) run(input, output string, flags ...string) cost {
	return b.measure(append([]string{"run", input, "-o", b.path(output), "--quiet"}, flags...)...)
}

func (b bench) measure(arguments ...string) cost {
	process := exec.Command(b.path("ecgpipe"), arguments...)
	process.Stderr = os.Stderr
	started := time.Now()
	must(0, process.Run())
	state := process.ProcessState
	return cost{time.Since(started), state.UserTime() + state.SystemTime(),
		1024 * float64(state.SysUsage().(*syscall.Rusage).Maxrss)}
}

func (b bench) status(name string) output.Status {
	return must(must(output.Open(b.path(name))).Status())
}

// cohort writes records ten to a patient, in folders of a thousand as PTB-XL has
// them, or with a folder for each patient and record as MIMIC-IV-ECG does.
// Records share their samples through hard links.
func (b bench) cohort(name string, records int, rate, seconds float64, nested bool) string {
	const variety = 50
	var headers, samples [variety]string
	for i := range variety {
		header, content := synth.Generate(synth.Spec{Name: "NAME", Patient: uint64(i), Rate: rate, Seconds: seconds})
		headers[i], samples[i] = string(header), b.path(fmt.Sprintf("%s-%d.dat", name, i))
		must(0, os.WriteFile(samples[i], content, 0o666))
	}
	for i := range records {
		record, dir := fmt.Sprintf("r%06d", i), filepath.Join(b.path(name), fmt.Sprint(i/1000))
		if nested {
			dir = filepath.Join(dir, fmt.Sprint("p", i/10), record)
		}
		must(0, os.MkdirAll(dir, 0o777))
		must(0, os.WriteFile(filepath.Join(dir, record+".hea"),
			[]byte(strings.ReplaceAll(headers[i%variety], "NAME", record)), 0o666))
		must(0, os.Link(samples[i%variety], filepath.Join(dir, record+".dat")))
	}
	return b.path(name)
}

func (b bench) memory(input string) {
	for i := range 10 {
		must(0, os.CopyFS(b.path(fmt.Sprint("copies/", i)), os.DirFS(input)))
	}
	for i, in := range []string{input, b.path("copies")} {
		output := fmt.Sprint("out", i)
		spent := b.run(in, output)
		fmt.Printf("%s: %v\n", text.Count(b.status(output).Done, "record"), spent)
	}
}

func (b bench) growth() {
	var costs []cost
	for _, records := range []int{20_000, 200_000} {
		output := fmt.Sprint("out", records)
		spent := b.run(b.cohort(fmt.Sprint("in", records), records, 100, 2, false), output, "--snr", "10", "--methods",
			"xrank")
		var files, size float64
		must(0, filepath.WalkDir(b.path(output), func(_ string, entry fs.DirEntry, err error) error {
			if err == nil && strings.HasPrefix(entry.Name(), "part-") {
				files, size = files+1, size+float64(must(entry.Info()).Size())
			}
			return err
		}))
		fmt.Printf("%s: %v; %.0f files, %s\n", text.Count(b.status(output).Done, "record"), spent, files, text.Bytes(size))
		costs = append(costs, spent)
	}
	fmt.Printf("Ten times the records take %.1f times as long.\n", costs[1].wall.Seconds()/costs[0].wall.Seconds())
}

// shards runs all shards with little work a record, and one with the default
// work. A finished shard, run again, does nothing but start up and list.
func (b bench) shards() {
	const count = 64
	flags := func(index int, more ...string) []string {
		return append(more, "--workers", "1", "--shard", fmt.Sprintf("%d/%d", index, count))
	}
	flat, nested := b.cohort("flat", 100_000, 500, 10, false), b.cohort("nested", 100_000, 500, 10, true)
	var records, seconds []float64
	for index := range count {
		seconds = append(seconds, b.run(flat, "light", flags(index, "--snr", "10", "--methods", "xrank")...).cpu.Seconds())
	}
	for _, shard := range b.status("light").Shards {
		records = append(records, float64(shard.Done))
	}
	fmt.Printf("Records a shard: %s\nCPU seconds a shard, with --snr 10 --methods xrank: %s\n", describeSpread(records),
		describeSpread(seconds))
	must(0, os.RemoveAll(b.path("light")))
	for _, input := range []string{flat, nested} {
		output := "out-" + filepath.Base(input)
		first, again := b.run(input, output, flags(0)...), b.run(input, output, flags(0)...)
		fmt.Printf("Default shard 0, %s folders: %v; start-up and listing take %.2f s of CPU, or %.1f%%\n",
			filepath.Base(input), first, again.cpu.Seconds(), 100*again.cpu.Seconds()/first.cpu.Seconds())
	}
}

func describeSpread(values []float64) string {
	mean := 0.0
	for _, v := range values {
		mean += v / float64(len(values))
	}
	return fmt.Sprintf("mean %.1f, from %+.1f%% to %+.1f%%", mean, 100*(slices.Min(values)/mean-1),
		100*(slices.Max(values)/mean-1))
}
