package reversal

// leastLogOdds is the evidence from which the arms count as exchanged. By hand, on PTB-XL's fold 9 (bench/quality).
const leastLogOdds = 3.5

// What the nets see. Physiology, rounded by hand. A change needs bench/fit -only reversal.
const (
	qrsPoints = 7 // of the median beat, to each side of its centre
	// The ST segment and the T wave, in parts.
	tParts       = 4
	tFrom, tPart = 0.08, 0.07 // seconds
	pMargin      = 0.02       // seconds beside the P wave, which give its level

	usualP, usualT = 0.06, 0.25 // mV
	faintQRS       = 0.1        // mV; a complex this small has half the say
)
