package column

// HeartRate names the column of the mean rate from the first beat to the last.
const HeartRate = "heart_rate_bpm"

var heartRate = Column{Name: HeartRate, Type: Number, Get: func(r *Record) any {
	n := len(r.Beats)
	if n < 2 {
		return nil
	}
	return 60 * r.Rate * float64(n-1) / (r.Beats[n-1].At - r.Beats[0].At)
}}
