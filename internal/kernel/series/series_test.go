package series

import (
	"encoding/binary"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ecgpipe/ecgpipe/internal/kernel/simd"
)

// eachSize tries every path with lengths on both sides of every kernel's step.
func eachSize(t *testing.T, try func(t *testing.T, random *rand.Rand, n int)) {
	simd.Each(func(level simd.Level) {
		t.Run(level.String(), func(t *testing.T) {
			random := rand.New(rand.NewPCG(1, 2))
			for n := range 140 {
				try(t, random, n)
			}
		})
	})
}

func normals(random *rand.Rand, n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = random.NormFloat64()
	}
	return x
}

// check holds what fill writes to want, and sees that it writes nothing else.
func check(t *testing.T, what string, n int, fill func(dst []float64), want func(i int) float64) {
	t.Helper()
	const guard = 16
	all := slices.Repeat([]float64{7}, n+2*guard)
	fill(all[guard:][:n])
	for i, got := range all {
		expected := 7.0
		if i >= guard && i < guard+n {
			expected = want(i - guard)
		}
		if !(math.Abs(got-expected) < 1e-12) {
			t.Fatalf("%s of %d: value %d is %g, not %g", what, n, i-guard, got, expected)
		}
	}
}

func TestFiltersAndDots(t *testing.T) {
	eachSize(t, func(t *testing.T, random *rand.Rand, n int) {
		for _, width := range []int{1, 3, 4, 8, 12, 13, 16, 33} {
			step := 1 + random.IntN(12)
			x, y := normals(random, (n+step)*(width+step)), normals(random, (n+1)*width)
			check(t, "Filter", n, func(dst []float64) { Filter(dst, x, step, y[:width]) }, func(i int) (sum float64) {
				for k, tap := range y[:width] {
					sum += tap * x[i+k*step]
				}
				return sum
			})
			check(t, "Slide", n, func(dst []float64) { Slide(dst, x, step, y[:width]) },
				func(i int) float64 { return dot(y[:width], x[i*step:]) })
			check(t, "RowDots", n, func(dst []float64) { RowDots(dst, x, y, width) },
				func(i int) float64 { return dot(y[i*width:][:width], x[i*width:]) })
		}
	})
}

func TestHalfBands(t *testing.T) {
	eachSize(t, func(t *testing.T, random *rand.Rand, n int) {
		x, coarse, h := normals(random, 2*n+13), normals(random, n/2+7), (*[4]float64)(normals(random, 4))
		whole := []float64{h[3], 0, h[2], 0, h[1], 0, h[0], 0.5, h[0], 0, h[1], 0, h[2], 0, h[3]}
		check(t, "Halve", n, func(dst []float64) { Halve(dst, x, h) }, func(i int) float64 { return dot(whole, x[2*i:]) })
		stuffed := make([]float64, 2*len(coarse)+2)
		for i, v := range coarse {
			stuffed[2*i+1] = v
		}
		check(t, "AddDoubled", n, func(dst []float64) { AddDoubled(dst, x, -1, coarse, h) },
			func(i int) float64 { return x[i] - 2*dot(whole, stuffed[i:]) })
	})
}

func TestInverseTimesMatrixIsIdentity(t *testing.T) {
	var inverter Inverter
	eachSize(t, func(t *testing.T, random *rand.Rand, n int) {
		size := 1 + n%18
		x, a, inverse := normals(random, size*60), make([]float64, size*size), make([]float64, size*size)
		for i := range a {
			a[i] = dot(x[i/size*60:][:60], x[i%size*60:])
		}
		inverter.Invert(inverse, a, size, 1e-12)
		for i := range size {
			check(t, "Invert", size, func(dst []float64) { Slide(dst, a, size, inverse[i*size:][:size]) },
				func(j int) float64 { return map[int]float64{i: 1}[j] })
		}
	})
}

func TestSamplesDecodeExactly(t *testing.T) {
	eachSize(t, func(t *testing.T, random *rand.Rand, n int) {
		width := 1 + random.IntN(20)
		var stored []byte
		want, got := make([]int32, n*width), make([]int32, n*width)
		wantSums, sums := make([]int32, width), slices.Repeat([]int32{7}, width)
		for i := range want {
			want[i] = max(math.MinInt16, random.Int32N(70000)-40000)
			stored, wantSums[i%width] = binary.LittleEndian.AppendUint16(stored, uint16(want[i])), wantSums[i%width]+want[i]
		}
		Widen(got, stored)
		if SumColumns(sums, want); !slices.Equal(got, want) || !slices.Equal(sums, wantSums) {
			t.Fatalf("%d rows of %d: the samples or their sums differ", n, width)
		}
		values := make([]float64, n)
		Physical(values, want, width, math.MinInt16, -3, 0.7)
		for i, v := range values {
			expected := float64(want[i*width]+3) / 0.7
			if want[i*width] == math.MinInt16 {
				expected = math.NaN()
			}
			if math.Float64bits(v) != math.Float64bits(expected) {
				t.Fatalf("%d rows of %d: value %d is %g, not %g", n, width, i, v, expected)
			}
		}
	})
}

func TestBetweenStopsAtBoundsAndGaps(t *testing.T) {
	eachSize(t, func(t *testing.T, _ *rand.Rand, n int) {
		for _, stop := range []float64{-1, 1, 2, math.NaN()} {
			x := make([]float64, 150)
			if x[n] = stop; Between(x, -1, 1) != n || Between(x[:n], -1, 1) != n {
				t.Fatalf("%g at %d is found at %d", stop, n, Between(x, -1, 1))
			}
		}
	})
}

func TestMoments(t *testing.T) {
	eachSize(t, func(t *testing.T, random *rand.Rand, n int) {
		size, got := 2+n%23, make([][4]float64, n%5)
		x := normals(random, len(got)*size)
		Moments(got, x, size, 0.3)
		for b := range got {
			var want [4]float64
			block := x[b*size:][:size]
			for i, sample := range block {
				v, step := sample-0.3, sample-block[max(0, i-1)]
				want = [4]float64{want[0] + v, want[1] + v*v, want[2] + float64(i)*v, want[3] + step*step}
			}
			check(t, "Moments", 4, func(dst []float64) { copy(dst, got[b][:]) }, func(i int) float64 { return want[i] })
		}
	})
}
