package ecg_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/ecgpipe/ecgpipe/ecg"
)

func TestBridgeAllKeepsTheGapsOfLeadsThatAreMostlyOrWhollyMissing(t *testing.T) {
	nan := math.NaN()
	source := ecg.Source{
		Rate: 2, Frames: 6, Signals: []ecg.Signal{{Name: "V1", Units: "mV"}, {Name: "V2", Units: "mV"}},
		Decode: func([]int, int64, int64) ([][]float64, error) {
			return [][]float64{{0, nan, nan, nan, 4, 1}, {nan, nan, nan, nan, nan, nan}}, nil
		},
	}
	opts := ecg.Options{Leads: []string{"V1", "V2"}}
	if _, err := ecg.LoadSource(source, opts); err == nil {
		t.Error("it is accepted without the option")
	}
	opts.BridgeAll = true
	r, err := ecg.LoadSource(source, opts)
	if err != nil {
		t.Fatal(err)
	}
	if got := fmt.Sprint(r.Signals, r.Gaps); got != "[[0 1 2 3 4 1] [0 0 0 0 0 0]] [[{0.5 2}] [{0 3}]]" {
		t.Error(got)
	}
}
