package noise

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/wfdb"
)

const (
	mostRecordedValues = 1 << 26 // in all signals, at any rate: 512 MB
	mostCachedRates    = 4
	stretchAttempts    = 16
)

// recording is noise that was recorded, such as electrode motion.
type recording struct {
	path, digest string
	rate         float64
	signals      [][]float64

	mutex  sync.Mutex
	byRate map[float64][][]float64
}

func readRecording(path string) (*recording, error) {
	path = strings.TrimSuffix(path, ".hea")
	record, err := wfdb.Open(os.DirFS(filepath.Dir(path)), filepath.Base(path))
	if err != nil {
		return nil, err
	}
	if float64(record.Frames)*float64(len(record.Signals)) > mostRecordedValues {
		return nil, fmt.Errorf("the record holds over %d samples; cut a shorter one from it", mostRecordedValues)
	}
	samples, err := record.Read(wfdb.Span{})
	if err != nil {
		return nil, err
	}
	if samples.BadChecksum {
		return nil, fmt.Errorf("the record is damaged: %s", strings.Join(samples.Warnings, "; "))
	}
	r := &recording{path: path, rate: samples.Rate, byRate: map[float64][][]float64{}}
	hash := sha256.New()
	buffer := binary.LittleEndian.AppendUint64(nil, math.Float64bits(r.rate))
	for i, x := range samples.Values {
		if slices.ContainsFunc(x, math.IsNaN) {
			return nil, fmt.Errorf("signal %d has missing samples", i)
		}
		if len(x) == 0 || variance(x) == 0 {
			continue
		}
		r.signals = append(r.signals, x)
		buffer = binary.LittleEndian.AppendUint64(buffer, uint64(len(x)))
		for _, v := range x {
			buffer = binary.LittleEndian.AppendUint64(buffer, math.Float64bits(v))
		}
		hash.Write(buffer)
		buffer = buffer[:0]
	}
	if len(r.signals) == 0 {
		return nil, errors.New("the record has no signal that varies")
	}
	r.digest = hex.EncodeToString(hash.Sum(nil))
	return r, nil
}

// at returns the signals at a rate, resampling them the first time.
func (r *recording) at(rate float64) ([][]float64, error) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if signals, ok := r.byRate[rate]; ok {
		return signals, nil
	}
	if float64(len(r.signals)*len(r.signals[0]))*rate/r.rate > mostRecordedValues {
		return nil, fmt.Errorf("at %g Hz the record would hold over %d samples; cut a shorter one from it",
			rate, mostRecordedValues)
	}
	signals := make([][]float64, len(r.signals))
	for i, x := range r.signals {
		var err error
		if signals[i], err = ecg.Resample(x, r.rate, rate); err != nil {
			return nil, err
		}
	}
	if len(r.byRate) == mostCachedRates {
		clear(r.byRate)
	}
	r.byRate[rate] = signals
	return signals, nil
}

// fill sets dst to a random stretch of a random signal.
func (r *recording) fill(dst []float64, rate float64, random *generator) error {
	signals, err := r.at(rate)
	if err != nil {
		return err
	}
	for range stretchAttempts {
		x := signals[random.next()%uint64(len(signals))]
		starts := len(x) - len(dst) + 1
		if starts < len(x)/2 {
			starts = 2 * len(x) // too little choice otherwise
		}
		at := int(random.next() % uint64(starts))
		// Past its end the signal runs backwards, which leaves no jump.
		for i := range dst {
			dst[i] = x[min(at, 2*len(x)-1-at)]
			if at++; at == 2*len(x) {
				at = 0
			}
		}
		if len(dst) == 1 || variance(dst) > 0 {
			return nil
		}
	}
	return errors.New("the record is flat for longer than the signal lasts")
}
