package accuracy

import (
	"fmt"

	"github.com/ecgpipe/ecgpipe/heart"
)

// Reversals scores the flag reversal.
type Reversals struct {
	Found  Share    // with the arms exchanged
	Alarms Share    // as recorded
	Cases  []string // of the alarms
}

func (r Reversals) String() string {
	return fmt.Sprintf("found %v, false alarms %v", r.Found, r.Alarms)
}

// FindReversals analyses each ECG as recorded and with its arms exchanged, in some of its leads, or in all.
func FindReversals(records []Loader, leads ...int) (score Reversals, err error) {
	type outcome struct {
		name         string
		alarm, found bool
	}
	outcomes, err := Each(records, func(load Loader) (outcome, error) {
		r, err := load()
		if err != nil {
			return outcome{}, err
		}
		exchanged := ExchangeArms(r)
		if leads != nil {
			r, exchanged = Leads(r, leads...), Leads(exchanged, leads...)
		}
		return outcome{r.Name, heart.Analyse(r).Reversed(), heart.Analyse(exchanged).Reversed()}, nil
	})
	for _, o := range outcomes {
		score.Found.Add(o.found)
		if score.Alarms.Add(o.alarm); o.alarm {
			score.Cases = append(score.Cases, o.name)
		}
	}
	return score, err
}
