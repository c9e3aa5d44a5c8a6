// Package score measures how near estimates come to clean tensors, a record at a time.
package score

import (
	"crypto/sha256"
	"encoding/binary"
	"math"
	"math/bits"
	"slices"

	"github.com/ecgpipe/ecgpipe/internal/stage/layout"
)

// moments is Welford's running mean and sum of squared deviations.
type moments struct{ mean, deviations float64 }

// add takes the next value; weight is one over the count, this value included.
func (m *moments) add(v, weight float64) {
	delta := v - m.mean
	m.mean += delta * weight
	m.deviations += delta * (v - m.mean)
}

// Accumulator scores one method over records. The zero value is ready to use.
type Accumulator struct {
	records, finite int
	snr             moments
	clean           []moments
	squaredError    []float64
	lacking         []int32 // for each entry, the records in which either value is NaN
}

// Summary holds a method's scores. One that is undefined is NaN.
type Summary struct {
	Records        int
	MeanSNR, SDSNR float64 // dB, over the records whose tensor SNR is finite
	// MedianR2 is the median, over the entries whose clean value varies, of
	// 1 − (mean squared error) / (variance of the clean value).
	MedianR2 float64
}

// Add scores one record's estimate, in the entries that both tensors have.
func (a *Accumulator) Add(clean, estimate []float64) {
	if a.records == 0 {
		a.clean, a.squaredError = make([]moments, len(clean)), make([]float64, len(clean))
		a.lacking = make([]int32, len(clean))
	}
	a.records++
	weight := 1 / float64(a.records)
	for i, v := range clean {
		off := v - estimate[i]
		switch {
		case math.IsNaN(off):
			a.lacking[i]++
			continue
		case a.lacking[i] == 0: // spares a division
			a.clean[i].add(v, weight)
		default:
			a.clean[i].add(v, 1/float64(a.records-int(a.lacking[i])))
		}
		a.squaredError[i] += off * off
	}
	if snr := layout.TensorSNR(clean, estimate); snr-snr == 0 {
		a.finite++
		a.snr.add(snr, 1/float64(a.finite))
	}
}

// Summary returns the scores so far.
func (a *Accumulator) Summary() Summary {
	s := Summary{a.records, math.NaN(), math.NaN(), math.NaN()}
	if a.finite > 0 {
		s.MeanSNR = a.snr.mean
	}
	if a.finite > 1 {
		s.SDSNR = math.Sqrt(a.snr.deviations / float64(a.finite-1))
	}
	var r2 []float64
	for i, clean := range a.clean {
		if clean.deviations > 0 {
			r2 = append(r2, 1-a.squaredError[i]/clean.deviations)
		}
	}
	if n := len(r2); n > 0 {
		slices.Sort(r2)
		s.MedianR2 = (r2[(n-1)/2] + r2[n/2]) / 2
	}
	return s
}

// sampleLimit bounds the clean tensors that a CohortMean keeps.
const sampleLimit = 2048

// CohortMean is the baseline that guesses the mean clean tensor for every
// record. The zero value is ready to use.
type CohortMean struct {
	records int
	sum     []float64
	counts  []int // for each entry, the records in which it is not NaN
	// The sample is the records whose hash starts with this many zero bits, so
	// it does not depend on the order in which they come.
	zeroBits int
	sample   []sampled
}

type sampled struct {
	zeroBits int
	clean    []float64
}

// Add takes one record's clean tensor, and may keep it.
func (c *CohortMean) Add(record string, clean []float64) {
	if c.records++; c.records == 1 {
		c.sum, c.counts = make([]float64, len(clean)), make([]int, len(clean))
	}
	for i, v := range clean {
		if !math.IsNaN(v) {
			c.sum[i] += v
			c.counts[i]++
		}
	}
	hash := sha256.Sum256([]byte(record))
	if zeroBits := bits.LeadingZeros64(binary.BigEndian.Uint64(hash[:])); zeroBits >= c.zeroBits {
		c.sample = append(c.sample, sampled{zeroBits, clean})
	}
	for len(c.sample) > sampleLimit {
		c.zeroBits++
		c.sample = slices.DeleteFunc(c.sample, func(s sampled) bool { return s.zeroBits < c.zeroBits })
	}
}

// Mean returns the mean clean tensor.
func (c *CohortMean) Mean() []float64 {
	mean := slices.Clone(c.sum)
	for i := range mean {
		mean[i] /= float64(c.counts[i])
	}
	return mean
}

// Summary scores the guess. Beyond 2,048 records it does so on a
// sample, whose size is in Records. The R² of a mean is 0 by definition.
func (c *CohortMean) Summary() Summary {
	var scores Accumulator
	mean := c.Mean()
	for _, s := range c.sample {
		scores.Add(s.clean, mean)
	}
	s := scores.Summary()
	if !math.IsNaN(s.MedianR2) {
		s.MedianR2 = 0
	}
	return s
}
