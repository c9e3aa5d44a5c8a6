//go:build linux

package main

import (
	"archive/zip"
	"bufio"
	"encoding/binary"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/ecgpipe/ecgpipe/internal/synth"
)

const (
	holterRate    = 250
	holterSeconds = 600 // are generated at a time
)

// holterLeads are II, V1 and V5, by their places among the twelve.
var holterLeads = []int{1, 6, 10}

// long runs one hour and 24 hours in spans, as stored in each way that has its own reader, and then whole.
// Four days show whether memory has levelled off.
func (b bench) long() {
	light := []string{"--leads", "all", "--snr", "none", "--methods", "none"}
	spans := append([]string{"--every", "30", "--seconds", "30"}, light...)
	for _, hours := range []int{1, 24, 96} {
		show := func(what, input string, flags ...string) {
			spent := b.run(input, "out", flags...)
			fmt.Printf("%2d h, %-24s %5d records: %v\n", hours, what, b.status("out").Done, spent)
			must(0, os.RemoveAll(b.path("out")))
		}
		dirs := b.holter(hours)
		if hours > 24 {
			show("format 16", dirs["16"], spans...)
			break
		}
		for _, format := range []string{"16", "8", "516"} {
			if dir := dirs[format]; dir != "" {
				show("format "+format, dir, spans...)
				show("format "+format+" in a zip", zipFolder(dir), spans...)
			}
		}
		show("default noise and methods", dirs["16"], "--every", "300", "--seconds", "300", "--leads", "all")
		show("--seconds all", dirs["16"], append(light, "--seconds", "all")...)
	}
}

// holter writes a recording, and returns its folders by WFDB format. FLAC needs the program flac.
func (b bench) holter(hours int) map[string]string {
	dirs := map[string]string{}
	create := func(format string) (*bufio.Writer, string) {
		dirs[format] = b.path(fmt.Sprintf("holter-%d-%s", hours, format))
		must(0, os.Mkdir(dirs[format], 0o777))
		header := fmt.Sprintln("r", len(holterLeads), holterRate, hours*3600*holterRate)
		for _, lead := range []string{"II", "V1", "V5"} {
			header += fmt.Sprintf("r.dat %s 200/mV 16 0 0 0 0 %s\n", format, lead)
		}
		must(0, os.WriteFile(filepath.Join(dirs[format], "r.hea"), []byte(header), 0o666))
		path := filepath.Join(dirs[format], "r.dat")
		return bufio.NewWriter(must(os.Create(path))), path
	}
	plain, plainPath := create("16")
	differences, _ := create("8")
	var last [3]int16
	for piece := range hours * 3600 / holterSeconds {
		_, samples := synth.Generate(synth.Spec{Patient: 1, Visit: uint64(piece), Rate: holterRate, Seconds: holterSeconds})
		for ; len(samples) > 0; samples = samples[24:] {
			for k, lead := range holterLeads {
				step := max(-128, min(127, int16(binary.LittleEndian.Uint16(samples[2*lead:]))/10-last[k]))
				last[k] += step
				must(plain.Write(binary.LittleEndian.AppendUint16(plain.AvailableBuffer(), uint16(last[k]))))
				must(0, differences.WriteByte(byte(step)))
			}
		}
	}
	must(0, plain.Flush())
	must(0, differences.Flush())
	if _, err := exec.LookPath("flac"); err == nil {
		_, path := create("516")
		const flags = "-sf --force-raw-format --endian=little --sign=signed --bps=16 --channels=3 --sample-rate=96000"
		must(exec.Command("flac", append(strings.Fields(flags), "-o", path, plainPath)...).Output())
	}
	return dirs
}

func zipFolder(dir string) string {
	file := must(os.Create(dir + ".zip"))
	archive := zip.NewWriter(file)
	for _, name := range []string{"r.hea", "r.dat"} {
		must(io.Copy(must(archive.Create(name)), must(os.Open(filepath.Join(dir, name)))))
	}
	must(0, archive.Close())
	must(0, file.Close())
	return file.Name()
}
