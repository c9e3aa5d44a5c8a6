// Package files writes recordings in other formats than WFDB, for tests of their readers.
package files

import (
	"bytes"
	"cmp"
	"fmt"
)

// EDF describes a file. Its fields are written as they are, so they can be wrong.
type EDF struct {
	BDF                bool
	Patient, Recording string
	Date               string // dd.mm.yy
	Duration           string // of a data record
	Count              string // of data records; "" gives the true one
	Channels           []Channel
	Onsets             []float64 // of the data records; with them, it is EDF+D and starts with annotations
}

// Channel is a signal of an EDF file.
type Channel struct {
	Label, Unit string
	Limits      [4]string // the physical minimum and maximum, then the digital
	PerRecord   int
	Stored      []float64
}

// Bytes returns the file.
func (e EDF) Bytes() []byte {
	version, family, width := "0", "EDF", 2
	if e.BDF {
		version, family, width = "\xffBIOSEMI", "BDF", 3
	}
	channels, variant := e.Channels, ""
	records := len(channels[0].Stored) / channels[0].PerRecord
	if e.Onsets != nil {
		notes := Channel{Label: family + " Annotations", Limits: [4]string{"-1", "1", "-32768", "32767"}, PerRecord: 16}
		channels, variant = append([]Channel{notes}, channels...), family+"+D"
	}
	var out bytes.Buffer
	put := func(width int, value any) {
		field := fmt.Sprint(value)
		out.WriteString(field)
		out.Write(bytes.Repeat([]byte{' '}, width-len(field)))
	}
	put(8, version)
	put(80, e.Patient)
	put(80, e.Recording)
	put(16, cmp.Or(e.Date, "01.01.85")+"09.30.00")
	put(8, 256*(len(channels)+1))
	put(44, variant)
	put(8, cmp.Or(e.Count, fmt.Sprint(records)))
	put(8, cmp.Or(e.Duration, "1"))
	put(4, len(channels))
	for field, width := range []int{16, 80, 8, 8, 8, 8, 8, 80, 8, 32} {
		for _, c := range channels {
			fields := []any{c.Label, "", c.Unit, c.Limits[0], c.Limits[1], c.Limits[2], c.Limits[3], "", c.PerRecord, ""}
			put(width, fields[field])
		}
	}
	for record := range records {
		for _, c := range channels {
			if c.Stored == nil {
				notes := make([]byte, c.PerRecord*width)
				copy(notes, fmt.Sprintf("+%v\x14\x14", e.Onsets[record]))
				out.Write(notes)
				continue
			}
			for _, v := range c.Stored[record*c.PerRecord:][:c.PerRecord] {
				out.Write([]byte{byte(int(v)), byte(int(v) >> 8), byte(int(v) >> 16)}[:width])
			}
		}
	}
	return out.Bytes()
}
