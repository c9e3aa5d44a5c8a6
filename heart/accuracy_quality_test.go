package heart_test

import (
	"testing"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/heart"
	"github.com/ecgpipe/ecgpipe/internal/test/accuracy"
	"github.com/ecgpipe/ecgpipe/internal/test/testenv"
)

func TestNoisyAgainstTheChallengesVerdicts(t *testing.T) {
	var right accuracy.Share
	for _, r := range must(accuracy.Challenge(testenv.Data(t, "cinc2011"))) {
		right.Add(heart.Analyse(r.Recording).Quality().Noisy == r.Unacceptable)
	}
	if right.Of != 333 || right.Percent() < 93.5 {
		t.Errorf("noisy is right for %v", right)
	}
}

func TestALeadReplacedByNoiseIsNamed(t *testing.T) {
	noises := must(accuracy.ReadNoises(testenv.Data(t, "nstdb"), accuracy.HeldOut))
	n := must(accuracy.NameBadLeads(twelveLeadECGs(t), noises))
	if n.Replaced.Of < 300 || n.Replaced.Percent() < 98 || n.Others.Percent() > 0.2 || n.ECGs.Percent() > 1.5 ||
		n.Moved.Percent() > 1 {
		t.Error(n, n.Cases)
	}
}

// twelveLeadECGs come from three databases, at 100, 500 and 1000 Hz.
func twelveLeadECGs(t *testing.T) []accuracy.Loader {
	return append(otherHospitals(t), accuracy.Loaders(must(accuracy.PTBXL(testenv.Data(t, "ptbxl-1.0.1"), 1, 10)))...)
}

// otherHospitals are ECGs of the databases that the nets did not learn from.
func otherHospitals(t *testing.T) []accuracy.Loader {
	return append(accuracy.FirstSeconds(testenv.Data(t, "ludb-100")), accuracy.FirstSeconds(testenv.Data(t, "ptbdb"))...)
}

func TestExchangedArmsAreFound(t *testing.T) {
	for _, c := range []struct {
		leads  []int
		alarms int
	}{{nil, 0}, {[]int{0, 1, 2, 3, 4, 5}, 2}} {
		r := must(accuracy.FindReversals(otherHospitals(t), c.leads...))
		if r.Found.Of != 135 || r.Found.Percent() < 92 || r.Alarms.Count > c.alarms {
			t.Error(c.leads, r, r.Cases)
		}
	}
}

func TestLabelledBeatsAreReadable(t *testing.T) {
	for _, database := range []string{"mitdb", "qtdb"} {
		lost := must(accuracy.LostBeats(testenv.Data(t, database), []string{"#0", "#1"}, 300, 300))
		if lost.Of < 5000 || lost.Percent() > 0.1 {
			t.Errorf("%s loses %v", database, lost)
		}
	}
}

func TestAHolterWithoutContactIsNotReadable(t *testing.T) {
	noises := must(accuracy.ReadNoises(testenv.Data(t, "nstdb"), accuracy.HeldOut))
	for _, r := range []*ecg.Recording{noises.Motion, noises.Muscle} {
		if readable := accuracy.ReadableSeconds(r, 300); readable.Of != 900 || readable.Count > 0 {
			t.Errorf("%s: %v", r.Name, readable)
		}
	}
}
