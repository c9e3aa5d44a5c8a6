package main

import (
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/ecgpipe/ecgpipe/heart"
	"github.com/ecgpipe/ecgpipe/internal/dsp"
	"github.com/ecgpipe/ecgpipe/internal/stage/layout"
)

// Codes of the MIT annotation format.
const (
	qrsCode, pCode, tCode         = 1, 24, 27
	onsetCode, endCode            = 39, 40
	skipCode, modifiers, textCode = 59, 60, 63
)

const ludbGain = 1000 // steps a mV; the headers' gains are off

type annotation struct {
	code int
	at   float64 // in samples
}

func readAnnotations(path string) (list []annotation) {
	data, at := must(os.ReadFile(path)), 0
	for i := 0; i+2 <= len(data); i += 2 {
		word := func(k int) int { return int(binary.LittleEndian.Uint16(data[i+2*k:])) }
		switch code, value := word(0)>>10, word(0)&1023; {
		case code == skipCode:
			at += int(int32(word(1)<<16 | word(2)))
			i += 4
		case code == textCode:
			i += value + value%2
		case code < modifiers:
			at += value
			list = append(list, annotation{code, float64(at)})
		}
	}
	return list
}

// typical returns the median time from the dominant beats to a wave's onset (side −1), peak (0) or end (1) in one
// lead. It is NaN unless half of the annotated ones have it.
func typical(list []annotation, found []heart.Beat, rate float64, wave, side int) float64 {
	var times []float64
	annotated := 0
	for i, a := range list {
		k := slices.IndexFunc(found, func(b heart.Beat) bool { return math.Abs(b.Centre-a.at) < 0.1*rate })
		if a.code != qrsCode || k < 0 || found[k].Shape != 0 {
			continue
		}
		annotated++
		at := i + map[int]int{pCode: -3, tCode: 3}[wave] // a wave is three annotations
		code := []int{onsetCode, wave, endCode}[side+1]
		if at > 0 && at < len(list)-1 && list[at].code == wave && list[at+side].code == code {
			times = append(times, (list[at+side].at-found[k].Centre)/rate)
		}
	}
	if 2*len(times) < annotated {
		return math.NaN()
	}
	return dsp.Median(times)
}

// reference makes global marks of the leads': their medians, or else the second earliest onset and the second latest
// end. The very first or last would be whichever lead is marked worst.
func reference(path string, s *layout.Signal, outer bool) heart.Marks {
	found := s.Heart.Beats()
	var lists [][]annotation
	for _, lead := range s.Leads {
		lists = append(lists, readAnnotations(path+"."+lead))
	}
	over := func(wave, side int) float64 {
		var times []float64
		for _, list := range lists {
			if t := typical(list, found, s.Rate, wave, side); !math.IsNaN(t) {
				times = append(times, t)
			}
		}
		if slices.Sort(times); len(times) < 3 {
			return math.NaN()
		}
		if !outer || side == 0 {
			return dsp.Median(times)
		}
		return times[map[int]int{-1: 1, 1: len(times) - 2}[side]]
	}
	return heart.Marks{
		POnset: over(pCode, -1), PEnd: over(pCode, 1), QRSOnset: over(qrsCode, -1), QRSEnd: over(qrsCode, 1),
		TPeak: over(tCode, 0), TEnd: over(tCode, 1),
	}
}

var timeNames = []string{"P onset", "P end", "QRS onset", "QRS end", "T peak", "T end", "PR", "QRS", "QT"}

func timesOf(m heart.Marks) []float64 {
	return []float64{m.POnset, m.PEnd, m.QRSOnset, m.QRSEnd, m.TPeak, m.TEnd, m.PR(), m.QRS(), m.QT()}
}

func compareMarks(dir string, tuning, outer bool) {
	errors, annotated := make([][]float64, len(timeNames)), make([]int, len(timeNames))
	without, invented := map[string]int{}, map[string]int{}
	for number := 1; number <= records; number++ {
		if (number%2 == 1) != tuning {
			continue
		}
		s, path := read(dir, strconv.Itoa(number), ludbGain), filepath.Join(dir, strconv.Itoa(number))
		got, want := timesOf(s.Heart.Median().Marks), timesOf(reference(path, s, outer))
		for i := range want {
			if !math.IsNaN(want[i]) {
				annotated[i]++
			}
			if e := got[i] - want[i]; !math.IsNaN(e) {
				errors[i] = append(errors[i], 1000*e)
			}
		}
		if math.IsNaN(want[0]) {
			_, rhythm, _ := strings.Cut(string(must(os.ReadFile(path+".hea"))), "Rhythm: ")
			rhythm, _, _ = strings.Cut(rhythm, ".")
			if without[rhythm]++; !math.IsNaN(got[0]) {
				invented[rhythm]++
			}
		}
	}
	fmt.Printf("LUDB, error in ms against %s\n", map[bool]string{true: "the outer leads", false: "the median lead"}[outer])
	fmt.Printf("%-10s %8s %6s %6s %12s\n", "", "found", "mean", "SD", "median size")
	for i, name := range timeNames {
		mean, sd := stat.MeanStdDev(errors[i], nil)
		for k, e := range errors[i] {
			errors[i][k] = math.Abs(e)
		}
		fmt.Printf("%-10s %5d/%d %6.1f %6.1f %12.1f\n", name, len(errors[i]), annotated[i], mean, sd, dsp.Median(errors[i]))
	}
	fmt.Printf("records with no annotated P wave: %v\nof them, given one: %v\n", without, invented)
}
