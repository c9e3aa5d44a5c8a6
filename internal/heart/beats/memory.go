package beats

// ScratchBytes returns about the memory that a Finder takes, with a margin.
func ScratchBytes(leads int, seconds, rate float64) float64 {
	n, rows := float64(leads), seconds*rate/float64(max(1, int(rate/bandRate)))
	// Three copies of the band and a few series; and for each block, a covariance and its inverse.
	return 9 * (rows*(3*n+7) + 2*n*n*seconds/blockSeconds)
}
