package heart_test

import (
	"testing"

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
