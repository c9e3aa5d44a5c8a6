package ecg

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"slices"
)

const (
	// An ECG soon turns at this many different levels. A flat start and a calibration pulse never do.
	keyLevels = 12
	// keySeconds on either side of that moment are hashed, so a copy may end soon after.
	keySeconds = 1.5
	keyBytes   = 10
)

// contentKey hashes only which samples lie above which. No gain or baseline
// changes that, and no arithmetic is done that a processor could round otherwise.
func contentKey(signals [][]float64, rate float64) string {
	length := len(signals[0])
	varied := length
	for _, x := range signals {
		varied = firstVaried(x[:varied])
	}
	from, to := 0, length
	if varied < length {
		reach := int(min(max(keySeconds*rate, 128), float64(length)))
		from, to = max(0, varied-reach), min(length, varied+reach)
	} else if !slices.ContainsFunc(signals, isWave) {
		return ""
	}
	hashes, order := make([][]byte, len(signals)), make([]byte, to-from)
	for k, x := range signals {
		x = x[from:to]
		for i := 1; i < len(x); i++ {
			order[i] = compare(x[i], x[i-1])<<2 | compare(x[i], x[i/2])
		}
		hash := sha256.Sum256(order)
		hashes[k] = hash[:]
	}
	slices.SortFunc(hashes, bytes.Compare)
	hash := sha256.Sum256(slices.Concat(hashes...))
	return hex.EncodeToString(hash[:keyBytes])
}

// compare takes a missing sample as equal to any other.
func compare(a, b float64) byte {
	var above, below byte
	if a > b {
		above = 1
	}
	if a < b {
		below = 2
	}
	return above | below
}

// firstVaried returns the sample by which x has turned at keyLevels levels, or its length.
func firstVaried(x []float64) int {
	levels := make([]float64, 0, keyLevels)
	var direction byte
	for i := 1; i < len(x); i++ {
		next := compare(x[i], x[i-1])
		if next == 0 || next == direction {
			continue
		}
		if direction = next; !slices.Contains(levels, x[i-1]) {
			if levels = append(levels, x[i-1]); len(levels) == keyLevels {
				return i
			}
		}
	}
	return len(x)
}

// isWave tells a simulator's signal, whose beats are all alike, from pulses and a dead lead's flicker.
func isWave(x []float64) bool {
	const enough = 32
	var values []float64
	moves := 0
	for i := 1; i < len(x); i++ {
		if compare(x[i], x[i-1]) != 0 {
			moves++
			if len(values) < enough && !slices.Contains(values, x[i]) {
				values = append(values, x[i])
			}
		}
	}
	return len(values) == enough && 4*moves >= len(x)
}
