package table

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/ecgpipe/ecgpipe/ecg"
)

const length = 5000

// wave is a lead in mV, with a beat every 400 samples.
func wave(i int) float64 {
	beat := float64(i%400 - 200)
	return math.Round(1000*(math.Exp(-beat*beat/50)+0.2*math.Sin(float64(i)/37)+0.01*math.Sin(float64(i*i)))+25) / 1000
}

func other(i int) float64 { return wave(i + 90) }

func micro(i int) float64 { return math.Round(1000 * wave(i)) }

func without(from, to int, signal func(int) float64) func(int) float64 {
	return func(i int) float64 {
		if i >= from && i < to {
			return math.NaN()
		}
		return signal(i)
	}
}

// rowsOf joins what each sample is written as. A row that is "" is left out.
func rowsOf(heading string, row func(i int) string) string {
	var out strings.Builder
	out.WriteString(heading)
	for i := range length {
		if line := row(i); line != "" {
			out.WriteString(line + "\n")
		}
	}
	return out.String()
}

func when(holds bool, then, otherwise string) string {
	return map[bool]string{true: then, false: otherwise}[holds]
}

// reading is what a file must give. It has no warning unless one is named.
type reading struct {
	content       string
	given, rate   float64
	names         string
	signals       []func(int) float64
	warning, date string
	lost          int
}

func only(signals ...func(int) float64) []func(int) float64 { return signals }

func (want reading) check(t *testing.T) {
	x, err := scan(want.content, want.given)
	if err != nil {
		t.Fatal(err)
	}
	var names []string
	for _, s := range x.Signals {
		names = append(names, s.Name+"/"+s.Units)
	}
	warnings := strings.Join(x.Warnings, "; ")
	if x.Rate != want.rate || strings.Join(names, " ") != want.names || x.RecordedAt != want.date ||
		x.Timeline.Frames() != int64(length-want.lost) ||
		!strings.Contains(warnings, want.warning) || want.warning == "" && warnings != "" {
		t.Fatalf("%d frames at %g Hz of %q from %q; %s", x.Timeline.Frames(), x.Rate, names, x.RecordedAt, warnings)
	}
	for _, from := range []int{0, 3001} {
		got, err := decode(want.content, x, int64(from), x.Timeline.Frames())
		if err != nil {
			t.Fatal(err)
		}
		for k, signal := range want.signals {
			for i, v := range got[k] {
				if right := signal(from + i); v != right && (!math.IsNaN(v) || !math.IsNaN(right)) {
					t.Fatalf("sample %d of signal %d is %v, not %v", from+i, k, v, right)
				}
			}
		}
	}
}

func checkAll(t *testing.T, cases map[string]reading) {
	for name, want := range cases {
		t.Run(name, want.check)
	}
}

const unixMs, unixDate = 1.7e12, "2023-11-14T22:13:20"

func TestStampsOfArrival(t *testing.T) {
	for seed := range uint64(5) {
		random := rand.New(rand.NewPCG(seed, 1))
		// A packet's stamp is late by up to the jitter, in ms. Rows from 730 on may be lost.
		arrivals := func(rate float64, packet, skipped, lost int, jitter float64) reading {
			delay := 0.0
			return reading{rate: rate, names: "ecg/", date: unixDate, signals: only(without(730, 730+lost, wave)),
				warning: when(packet == 1 && jitter*rate > 500, "jitter", ""),
				content: rowsOf("timestamp,ecg\n", func(i int) string {
					if (i+skipped)%packet == 0 {
						delay = jitter * random.Float64()
					}
					stamp := unixMs + float64((i+skipped)/packet*packet)*1000/rate + delay
					return when(i >= 730 && i < 730+lost, "", fmt.Sprintf("%.0f,%v", stamp, wave(i)))
				})}
		}
		agreed := arrivals(130, 73, 0, 0, 0)
		agreed.given = 130
		checkAll(t, map[string]reading{
			"packets": arrivals(130, 73, 0, 0, 0), "with the rate given": agreed,
			"late packets": arrivals(130, 73, 0, 0, 40), "a lost packet": arrivals(130, 73, 0, 73, 5),
			"a short first packet": arrivals(130, 73, 60, 0, 0), "small packets": arrivals(500, 10, 0, 20, 2),
			"whole seconds": arrivals(250, 250, 170, 0, 0), "jitter": arrivals(130, 1, 0, 0, 6),
			"jitter over a step": arrivals(500, 1, 0, 0, 8), "jitter and a gap": arrivals(250, 1, 0, 100, 5),
			"jitter within the rounding": arrivals(1000, 1, 0, 0, 0.6),
		})
	}
	stamped := func(heading string, stamp func(i int) int) reading {
		return reading{rate: 125, names: "ecg/", date: unixDate, signals: only(wave),
			content: rowsOf(heading, func(i int) string { return fmt.Sprint(unixMs+int64(stamp(i)), ",", wave(i)) })}
	}
	checkAll(t, map[string]reading{
		"a packet held up": stamped("time,ecg\n", func(i int) int { return i/50*400 + map[int]int{30: 350}[i/50] }),
		"rows in bursts":   stamped("time,ecg\n", func(i int) int { return i/50*400 + i%50/20 }),
		"stamps on first rows": {rate: 125, names: "ecg/", signals: only(wave), content: rowsOf("ms,ecg\n",
			func(i int) string { return fmt.Sprint(when(i%50 == 0, fmt.Sprint(8*i), ""), ",", wave(i)) })},
		"untitled jitter": {rate: 500, names: "/", signals: only(wave), warning: "jitter", content: rowsOf("",
			func(i int) string { return fmt.Sprint(float64(i)/500+0.003*math.Sin(float64(i*i)), ",", wave(i)) })},
		"no title": stamped(",ecg\n", func(i int) int { return i / 50 * 400 }),
	})
}

func TestUnitsOfTime(t *testing.T) {
	timed := func(heading string, step, rate float64) reading {
		return reading{rate: rate, names: "I/mV", signals: only(wave),
			content: rowsOf(heading+"\n", func(i int) string { return fmt.Sprint(float64(i)*step, ",", wave(i)) })}
	}
	givesWay := func(r reading) reading {
		r.given, r.warning = 500, "which no ECG has, so 500 Hz is used"
		return r
	}
	checkAll(t, map[string]reading{
		"interval":         timed("'sample interval','I'\n'0.002 sec','mV'", 1, 500),
		"rounded interval": timed("'sample interval','I'\n'0.00277778 sec','mV'", 1, 360),
		"interval in ms":   timed("sample,I\n4 ms,mV", 1, 250),
		"stated interval":  timed("Sample interval: 2.78 ms\nsample,I (mV)", 1, 360),
		"hours":            timed("Time (h),I (mV)", 0.002/hour, 500),
		"hours below":      timed("Time,I\nhr,mV", 0.002/hour, 500),
		"days":             timed("time_d,I (mV)", 0.002/day, 500),
		"minutes":          timed("min,I (mV)", 0.002/60, 500),
		"too slow":         givesWay(timed("time (s),I (mV)", 1, 0)),
		"too fast":         givesWay(timed("time (ms),I (mV)", 0.002, 0)),
		"stated too slow":  givesWay(timed("fs = 1\nsample,I (mV)", 1, 0)),
		"a timer of 16 bits": {rate: 250, names: "I/", signals: only(wave),
			content: rowsOf("ms,I\n", func(i int) string { return fmt.Sprint((60000+4*i)%65536, ",", wave(i)) })},
		"minutes past the hour": {rate: 250, names: "I/", signals: only(wave),
			content: rowsOf("time,I\n", func(i int) string {
				ms := (3590000 + 4*i) % 3600000
				return fmt.Sprintf("%d:%06.3f,%v", ms/60000, float64(ms%60000)/1000, wave(i))
			})},
	})
}

func TestNoColumnIsLost(t *testing.T) {
	late := func(heading, absent string) string {
		return rowsOf(heading, func(i int) string {
			return fmt.Sprint(wave(i), ",", other(i), when(i < 1500, absent, fmt.Sprint(",", wave(i))))
		})
	}
	three := only(wave, other, without(0, 1500, wave))
	rising := func(step float64, power float64) reading {
		lead := func(i int) float64 {
			if i < 1500 {
				return math.Round(1e6*step*math.Pow(float64(i), power)) / 1e6
			}
			return wave(i)
		}
		return reading{names: "/ /", signals: only(lead, other),
			content: rowsOf("", func(i int) string { return fmt.Sprint(lead(i), ",", other(i)) })}
	}
	void := func(heading, names string, width int) reading {
		return reading{names: names, signals: only(without(0, 1500, wave)), content: rowsOf(heading, func(i int) string {
			return strings.Repeat(fmt.Sprint(",", without(0, 1500, wave)(i)), width)[1:]
		})}
	}
	checkAll(t, map[string]reading{
		"empty":    {content: late("ch1,ch2,ch3\n", ","), names: "ch1/ ch2/ ch3/", signals: three},
		"NaN":      {content: late("I,II,ch3\n", ",NaN"), names: "I/ II/ ch3/", signals: three},
		"left off": {content: late("ch1,ch2,ch3\n", ""), names: "ch1/ ch2/ ch3/", signals: three},
		"untitled": {content: late("", ","), names: "/ / /", signals: three},
		"never filled": {names: "/ /", signals: only(without(0, length, wave), wave),
			content: rowsOf("", func(i int) string { return fmt.Sprint("NaN,", wave(i)) })},
		"words further down": {names: "ch1/", signals: only(wave),
			content: rowsOf("ch1,state\n", func(i int) string { return fmt.Sprint(wave(i), when(i == 3000, ",off", ",")) })},
		"a ramp": rising(0.001, 1), "a curve": rising(0.03, 0.5), "a fall": rising(-0.001, 1), "a count": rising(1, 1),
		"rows of NaN": void("", "/ /", 2), "one column of NaN": void("", "/", 1), "NaN under titles": void("a,b\n",
			"a/ b/", 2),
		"NaN beside times": {rate: 500, names: "value/", signals: only(without(0, 1500, wave)),
			content: rowsOf("ms,value\n", func(i int) string { return fmt.Sprint(2*i, ",", without(0, 1500, wave)(i)) })},
	})
}

func TestLinesThatAreNoSamples(t *testing.T) {
	column := func(heading string, signal func(int) float64) string {
		return rowsOf(heading, func(i int) string { return fmt.Sprint(signal(i)) })
	}
	timed := func(heading, names string, tail func(i int) string) reading {
		return reading{rate: 500, names: names, signals: only(wave),
			content: rowsOf(heading, func(i int) string { return fmt.Sprint(2*i, ",", wave(i), tail(i)) })}
	}
	spike := func(i int) float64 { return map[bool]float64{true: 4000, false: micro(i)}[i == 0] }
	checkAll(t, map[string]reading{
		"a count":                  {content: column("CH1\n5000\n", wave), names: "CH1/", signals: only(wave)},
		"a count over whole steps": {content: column("CH1\n5000\n", micro), names: "CH1/", signals: only(micro)},
		"a count of another lead":  {content: column("II\n9000\n", wave), names: "II/", signals: only(wave)},
		"no count":                 {content: column("CH1\n", spike), names: "CH1/", signals: only(spike)},
		"counts beside times":      timed("ms,II\n,5000\n", "II/", func(int) string { return "" }),
		"ragged": timed("time (ms),ecg,hr,rr,marker\n", "ecg/ hr/ rr/", func(i int) string {
			return when(i%400 == 30, ",71,845", "") + when(i == 2030, ",stood up", "")
		}),
		"seldom ragged": timed("time (ms),ecg,hr\n", "ecg/ hr/",
			func(i int) string { return when(i%400 == 30, "", ",71") }),
		"comments": timed("ms,ecg\n", "ecg/",
			func(i int) string { return when(i%999 == 30, ",#* dose 2, 5 mg", "") }),
		"one column and markers": {names: "ecg/", signals: only(wave),
			content: rowsOf("ecg,marker\n", func(i int) string { return fmt.Sprint(wave(i), when(i%400 == 30, ",R", "")) })},
		"titles again": timed("t,II\nms,mV\n", "II/mV",
			func(i int) string { return when(i%999 == 0, "\nt,II\nms,mV", "") }),
		"titles again, untimed": {names: "II/", signals: only(wave), warning: "line 2503 repeats the titles",
			content: rowsOf("II\n", func(i int) string { return fmt.Sprint(wave(i), when(i == 2500, "\nII", "")) })},
		"one id": {names: "II/", signals: only(wave),
			content: rowsOf("ecg_id,II,label\n", func(i int) string { return fmt.Sprint("7,", wave(i), ",", i/900) })},
	})
}

func TestACutRowIsDropped(t *testing.T) {
	whole := rowsOf("I,II\n", func(i int) string {
		return fmt.Sprint(wave(i), ",", when(i == length-1, "0.025", fmt.Sprint(other(i))))
	})
	want := reading{names: "I/ II/", signals: only(wave), warning: "cut short inside line 5001", lost: 1}
	for cut := 3; cut < 9; cut++ {
		want.content = whole[:len(whole)-cut]
		t.Run(fmt.Sprint(cut), want.check)
	}
	steps := rowsOf("II\n", func(i int) string { return fmt.Sprint(2048 + micro(i)) })
	checkAll(t, map[string]reading{
		"no ending":      {content: whole[:len(whole)-1], names: "I/ II/", signals: only(wave)},
		"whole numbers":  {content: steps[:len(steps)-2], names: "II/", warning: "cut short", lost: 1},
		"fixed decimals": {content: lead(length, nil) + "0.1", names: "II/", warning: "cut short"},
	})
}

func TestOneColumnWithDecimalCommas(t *testing.T) {
	// No decimals start with 0, which would settle it.
	value := func(i int) float64 { return (1000*(1930+micro(i)) + float64(101+i*i%898)) / 1000 }
	column := rowsOf("", func(i int) string { return strings.Replace(fmt.Sprintf("%.3f", value(i)), ".", ",", 1) })
	for _, content := range []string{column, rowsOf("", func(i int) string { return fmt.Sprint(1930+micro(i), ",467") })} {
		if got := summary(content); !strings.Contains(got, "one number with a decimal comma or two") {
			t.Errorf("%.200s", got)
		}
	}
	for leads := 1; leads <= 2; leads++ {
		if layout, err := Sniff(strings.NewReader(column), int64(len(column)),
			leads); err != nil || len(layout.Signals) != leads {
			t.Errorf("%d leads are given: %v", leads, err)
		}
	}
	checkAll(t, map[string]reading{
		"one title":  {content: "value\n" + column, names: "value/", signals: only(value)},
		"two titles": {content: "a,b\n" + column, names: "a/ b/"},
		"two leads": {names: "/ /", signals: only(micro),
			content: rowsOf("", func(i int) string { return fmt.Sprint(micro(i), ",", 2048+micro(i+90)) })},
	})
}

func TestALeadARow(t *testing.T) {
	row := func(title, separator string, signal func(int) float64) string {
		cells := strings.Fields(rowsOf(title+"\n", func(i int) string { return fmt.Sprint(signal(i)) }))
		return strings.Join(cells, separator) + "\n"
	}
	count := func(i int) float64 { return float64(i) }
	two := only(wave, other)
	checkAll(t, map[string]reading{
		"named": {content: "fs = 500\n" + row("I", ",", wave) + row("II_mV", ",", other), rate: 500,
			names: "I/ II/mV", signals: two},
		"unnamed": {content: row("", " ", wave) + row("", " ", other), names: "/ /", signals: two},
		"alone":   {content: row("", ",", wave), names: "/", signals: only(wave)},
		"timed": {content: row("ms", "\t", count) + row("II", "\t", wave), rate: 1000, names: "II/",
			signals: only(wave)},
		"pandas": {content: "," + row("", ",", count) + row("0", ",", wave) + row("1", ",", other),
			names: "/ /", signals: two},
		"pandas, named": {content: "," + row("", ",", count) + row("I", ",", wave) + row("II", ",", other),
			names: "I/ II/", signals: two},
	})
}

func TestExportsOfDevices(t *testing.T) {
	saved := func(heading string, row func(i int) string, rate float64, names, date string) reading {
		return reading{content: rowsOf(heading, row), rate: rate, names: names, date: date, signals: only(wave)}
	}
	alone := func(i int) string { return fmt.Sprint(wave(i)) }
	const watch = "Name,Ann\nDate of Birth,\"Jan 5, 1980\"\nRecorded Date,2020-03-04 10:11:12 -0800\n" +
		"Classification,Sinus Rhythm\nSymptoms,\nSoftware Version,1.90\nDevice,\"Watch5,2\"\nSample Rate,512 hertz\n,\n,\n" +
		"Lead,Lead I\nUnit,µV\n,\n\n"
	checkAll(t, map[string]reading{
		"Apple Watch": saved(watch, alone, 512, "Lead I/uV", "2020-03-04T10:11:12"),
		"Apple Watch, with decimal commas": saved(watch,
			func(i int) string { return strings.Replace(alone(i), ".", ",", 1) },
			512, "Lead I/uV", "2020-03-04T10:11:12"),
		"BioSPPy": saved("# Simple Text Format\n# Sampling Rate (Hz):= 1000.00\n# Resolution:= 12\n# Labels:= ECG\n",
			alone, 1000, "ECG/", ""),
		"two labels": saved("# Labels:= ECG\tEDA\n# Units:= mV\n", func(i int) string { return alone(i) + "\t1" }, 0,
			"ECG/mV EDA/mV", ""),
		"OpenSignals": saved("# OpenSignals Text File Format\n"+
			`# {"20:16": {"sensor": ["ECG", "RAW"], "label": ["A1", "A2"], `+
			`"column": ["nSeq", "DI", "O1", "A1", "A2"], "date": "2017-1-31", "time": "9:49:30.350", "sampling rate": 1000}}`+
			"\n# EndOfHeader\n", func(i int) string { return fmt.Sprint(i%16, "\t0\t1\t", wave(i), "\t", other(i), "\t") },
			1000, "ECG/ A2/", "2017-01-31T09:49:30"),
		"BIOPAC": saved("rest.acq\nRecording on: 2025-02-21 11:05:38.634\n"+
			"2 msec/sample\n2 channels\nECG100C\nmV\nRSP\nVolts\n"+
			"min\tCH1\tCH2\t\n\t5000\t5000\t\n",
			func(i int) string { return fmt.Sprintf("%.6g\t%v\t%v\t", float64(i)/30000, wave(i), other(i)) },
			500, "ECG100C/mV RSP/V", "2025-02-21T11:05:38"),
		"BIOPAC, one channel": saved("rest.acq\n2 msec/sample\n1 channels\nECG (.5 - 35 Hz)\nmV\nCH1\n5000\n", alone,
			500, "ECG (.5 - 35 Hz)/mV", ""),
		"BIOPAC, in commas": saved("2 msec/sample\n1 channels\nECG\nmV\nsec,CH2,\n,5000 samples,\n",
			func(i int) string { return fmt.Sprint(float64(i)/500, ",", wave(i), ",") }, 500, "ECG/mV", ""),
		"LabChart": saved("Interval=\t0.002 s\nExcelDateTime=\t4.3e+004\t1/31/2020 10:00:00\n"+
			"TimeFormat=\tStartOfBlock\nDateFormat=\t\n"+
			"ChannelTitle=\tECG\tPulse\nRange=\t2.000 mV\t10.000 V\nUnitName=\tmV\tV\nTopValue=\t2\t10\nBottomValue=\t-2\t-10\n",
			func(i int) string {
				return fmt.Sprint(float64(i)/500, "\t", wave(i), "\t", other(i), when(i == 30, "\t#* rest", ""))
			}, 500, "ECG/mV Pulse/V", ""),
		"Polar": saved("Phone timestamp;sensor timestamp [ns];timestamp [ms];ecg [uV]\n", func(i int) string {
			return fmt.Sprintf("2023-05-06T10:00:%06.3f;%d;%.4f;%v", float64(i/73*73)/130, int64(6e17)+int64(i)*1e9/130,
				float64(i)/0.13, wave(i))
		}, 130, "ecg/uV", "2023-05-06T10:00:00"),
		"Shimmer": saved("\"sep=\t\"\nS_Timestamp_Unix_CAL\tS_ECG_LL-RA_24BIT_CAL\t\nms\tmV\t\n",
			func(i int) string { return fmt.Sprintf("%.12E\t%v\t", unixMs+float64(i)*1000/512, wave(i)) }, 512,
			"S_ECG_LL-RA_24BIT_CAL/mV", unixDate),
		"Unix seconds": saved("time,II\n",
			func(i int) string { return fmt.Sprintf("%.3f,%v", 1.7e9+float64(i)/250, wave(i)) }, 250, "II/", unixDate),
	})
}

func TestWhatCannotBeOneECGIsRefused(t *testing.T) {
	table := func(heading string, front func(i int) any) string {
		return rowsOf(heading, func(i int) string { return fmt.Sprint(front(i), ",", wave(i)) })
	}
	leads := strings.Fields("I II III aVR aVL aVF V1 V2 V3 V4 V5 V6")
	const long, joined, backwards = "long form", "a file of its own", "runs backwards"
	for _, c := range []struct {
		heading    string
		front      func(i int) any
		where, why string
	}{
		{"time,lead,mV\n", func(i int) any { return fmt.Sprint(float64(i/12)/500, ",", leads[i%12]) }, "line 3", long},
		{"ms,variable,value\n", func(i int) any { return fmt.Sprint(i%2500, ",", leads[i/2500]) }, "line 2502", long},
		{"ms,channel,ecg\n", func(i int) any { return fmt.Sprint(i/3, ",", i%3) }, "line 3", long},
		{"ms,k,mV\n", func(i int) any { return fmt.Sprint(i/12, ",", i%12) }, "line 3", long},
		{"sensor,value\n", func(i int) any { return when(i%2 == 0, "chest", "belt") }, "line 3", long},
		{"ecg_id,II\n", func(i int) any { return 7 + i/2500 }, "line 2502", joined},
		{"subjectId,II\n", func(i int) any { return i / 2500 }, "line 2502", joined},
		{"Patient,II\n", func(i int) any { return fmt.Sprint("P", i/1000) }, "line 1002", joined},
		{"sample,II\n", func(i int) any { return i % 2500 }, "line 2502", joined},
		{",II\n", func(i int) any { return i % 1000 }, "line 1002", joined},
		{"", func(i int) any { return i % 4096 }, "line 4097", joined},
		{"time (s),II\n", func(i int) any { return float64(i%2500) / 500 }, "line 2502", joined},
		{"index,II\n", func(i int) any { return length - i }, "line 2", backwards},
		{",II\n", func(i int) any { return length - i }, "line 2", backwards},
		{"timestamp,II\n", func(i int) any { return unixMs - int64(i/73*560) }, "line 2", backwards},
	} {
		for _, given := range []float64{0, 500} {
			_, err := scan(table(c.heading, c.front), given)
			if got := fmt.Sprint(err); !strings.Contains(got, c.where) || !strings.Contains(got, c.why) {
				t.Errorf("%q, with %g Hz given: %v", c.heading, given, err)
			}
		}
	}
	slow := table("time (s),II\n", func(i int) any { return i })
	if _, err := scan(slow, 0); !errors.Is(err, ecg.ErrNoRate) || !strings.Contains(err.Error(),
		"1 Hz, which no ECG has") {
		t.Error(err)
	}
}
