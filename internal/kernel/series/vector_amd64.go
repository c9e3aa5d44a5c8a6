//go:build !purego

package series

import "github.com/ecgpipe/ecgpipe/internal/kernel/simd"

func portable() bool { return simd.Fused() == simd.Portable }

// The first three kernels end with a step that overlaps the one before, so all values are rounded alike.

func filterVector(dst, x []float64, step int, taps []float64) int {
	switch n, level := len(dst), simd.Fused(); {
	case level == simd.AVX512 && n >= 8:
		filterAVX512(dst, x, step, taps)
		if n%8 != 0 {
			filterAVX512(dst[n-8:], x[n-8:], step, taps)
		}
	case level >= simd.AVX2 && n >= 4:
		filterAVX2(dst, x, step, taps)
		if n%4 != 0 {
			filterAVX2(dst[n-4:], x[n-4:], step, taps)
		}
	default:
		return 0
	}
	return len(dst)
}

// suitsWide reports whether dot products of this length are faster with AVX-512, whose sums take longer to fold.
func suitsWide(length int) bool { return length > 12 && simd.Fused() == simd.AVX512 }

func slideVector(dst, x []float64, step int, y []float64) int {
	if len(dst) < 4 || portable() {
		return 0
	}
	if suitsWide(len(y)) {
		slideAVX512(dst, x, step, y)
	} else {
		slideAVX2(dst, x, step, y)
	}
	if last := len(dst) - 4; last%4 != 0 {
		slideVector(dst[last:], x[last*step:], step, y)
	}
	return len(dst)
}

func rowDotsVector(dst, x, y []float64, width int) int {
	if len(dst) < 4 || portable() {
		return 0
	}
	if suitsWide(width) {
		rowDotsAVX512(dst, x, y, width)
	} else {
		rowDotsAVX2(dst, x, y, width)
	}
	if last := len(dst) - 4; last%4 != 0 {
		rowDotsVector(dst[last:], x[last*width:], y[last*width:], width)
	}
	return len(dst)
}

func halveVector(dst, x []float64, taps *[4]float64) int {
	switch n := max(0, min(len(dst), (len(x)-14)/2)); simd.Fused() {
	case simd.AVX512:
		halveAVX512(dst[:n], x, taps)
		return n &^ 7
	case simd.AVX2:
		halveAVX2(dst[:n], x, taps)
		return n &^ 3
	default:
		return 0
	}
}

func addDoubledVector(dst, x []float64, sign float64, coarse []float64, taps *[4]float64) int {
	switch simd.Fused() {
	case simd.AVX512:
		addDoubledAVX512(dst, x, sign, coarse, taps)
		return len(dst) &^ 15
	case simd.AVX2:
		addDoubledAVX2(dst, x, sign, coarse, taps)
		return len(dst) &^ 7
	default:
		return 0
	}
}

func clearColumnVector(a, pivot, keep []float64, rows, column int) int {
	if portable() {
		return 0
	}
	clearColumnAVX2(a, pivot, keep, rows, column)
	return rows
}

func widenVector(dst []int32, src []byte) int {
	if portable() {
		return 0
	}
	widenAVX2(dst, src)
	return len(dst) &^ 7
}

func sumColumnsVector(sums, samples []int32) int {
	width := len(sums)
	if width < 8 || len(samples) < width || portable() {
		return 0
	}
	for column := 0; column < width; column += 8 {
		from := min(column, width-8)
		sumEightAVX2((*[8]int32)(sums[from:]), samples[from:], width, len(samples)/width)
	}
	return width
}

func physicalVector(dst []float64, samples []int32, width int, missing, baseline int64, gain float64) int {
	if portable() {
		return 0
	}
	physicalAVX2(dst, samples, width, float64(missing), float64(baseline), gain)
	return len(dst) &^ 3
}

func betweenVector(x []float64, low, high float64) int {
	if portable() {
		return 0
	}
	return betweenAVX2(x, low, high)
}

// laterMomentsVector leaves out each block's first sample, and reports whether it could.
func laterMomentsVector(dst [][4]float64, x []float64, size int, origin float64) bool {
	if portable() {
		return false
	}
	momentsAVX2(dst, x, size, origin)
	return true
}
