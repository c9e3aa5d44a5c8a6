package linalg

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// eachPath runs a test on every set of kernels that this processor has. Holding
// each to the same plain formula holds them equal to each other.
func eachPath(t *testing.T, test func(t *testing.T, random *rand.Rand)) {
	widest := lanes
	defer func() { lanes = widest }()
	for _, lanes = range []int{1, 4, 8} {
		if lanes <= widest {
			t.Run(fmt.Sprint(lanes, " lanes"), func(t *testing.T) { test(t, rand.New(rand.NewPCG(1, 2))) })
		}
	}
}

func randomSlice(random *rand.Rand, n int) []float64 {
	skip := random.IntN(8) // any alignment
	x := make([]float64, skip+n)[skip:]
	for i := range x {
		x[i] = random.NormFloat64()
	}
	return x
}

// randomMatrix has gaps between its rows.
func randomMatrix(random *rand.Rand, rows, cols int, transposed bool) Matrix {
	if transposed {
		return randomMatrix(random, cols, rows, false).T()
	}
	step := cols + random.IntN(3)
	return Matrix{rows, cols, step, 1, randomSlice(random, rows*step+9)}
}

func plainProduct(a, b Matrix) Matrix {
	c := NewMatrix(a.Rows, b.Cols)
	for i := range c.Rows {
		for j := range c.Cols {
			for k := range a.Cols {
				c.Data[i*c.Cols+j] += a.At(i, k) * b.At(k, j)
			}
		}
	}
	return c
}

func wantClose(t *testing.T, what string, got, want Matrix, tolerance float64) {
	t.Helper()
	for i := range want.Rows {
		for j := range want.Cols {
			if !(math.Abs(got.At(i, j)-want.At(i, j)) <= tolerance) {
				t.Fatalf("%s: element (%d, %d) of %d×%d is %v, want %v",
					what, i, j, want.Rows, want.Cols, got.At(i, j), want.At(i, j))
			}
		}
	}
}

func asRow(x []float64) Matrix { return View(x, 1, len(x)) }

func TestProductsWriteTheResultAndNothingElse(t *testing.T) {
	eachPath(t, func(t *testing.T, random *rand.Rand) {
		var w Workspace
		for trial := range 2000 {
			size := [3]int{random.IntN(15), random.IntN(40), random.IntN(75)}
			if trial%100 == 0 { // across the blocks
				size[random.IntN(3)] = 250 + random.IntN(20)
				size[random.IntN(3)] = 250 + random.IntN(20)
			}
			a := randomMatrix(random, size[0], size[1], random.IntN(2) == 0)
			b := randomMatrix(random, size[1], size[2], random.IntN(2) == 0)
			c := randomMatrix(random, size[0], size[2], false)
			want, product, add := c, plainProduct(a, b), random.IntN(2) == 0
			want.Data = slices.Clone(c.Data)
			for i := range c.Rows {
				if !add {
					clear(want.Row(i))
				}
				addScaledGo(want.Row(i), want.Row(i), 1, product.Row(i))
			}
			if add {
				w.MulAdd(c, a, b)
			} else {
				w.Mul(c, a, b)
			}
			wantClose(t, fmt.Sprint(size, add), asRow(c.Data), asRow(want.Data), 1e-12)

			gram := randomMatrix(random, a.Rows, a.Rows, false)
			w.Gram(gram, a)
			wantClose(t, "Gram", gram, plainProduct(a, a.T()), 1e-11)
			wantClose(t, "symmetry", gram, gram.T(), 0)
		}
	})
}

func TestModeOperations(t *testing.T) {
	eachPath(t, func(t *testing.T, random *rand.Rand) {
		var w Workspace
		for trial := range 600 {
			mode := Mode{1 + random.IntN(5), 1 + random.IntN(13), 1 + random.IntN(1+trial%70)}
			if trial%40 == 0 {
				mode.Size = 130
			}
			x := randomSlice(random, mode.Size*mode.Rest())
			unfolded := NewMatrix(mode.Size, mode.Rest())
			for at, v := range x {
				unfolded.Set(at/mode.After%mode.Size, at/mode.After/mode.Size*mode.After+at%mode.After, v)
			}
			wantClose(t, "Unfolding", w.Unfolding(x, mode), unfolded, 0)

			gram := NewMatrix(mode.Size, mode.Size)
			w.ModeGram(gram, x, mode)
			wantClose(t, "ModeGram", gram, plainProduct(unfolded, unfolded.T()), 1e-11)

			m := randomMatrix(random, 1+random.IntN(13), mode.Size, trial%2 == 0)
			dst := randomSlice(random, m.Rows*mode.Rest())
			w.ModeMul(dst, m, x, mode)
			wantClose(t, "ModeMul", w.Unfolding(dst, Mode{mode.Before, m.Rows, mode.After}), plainProduct(m, unfolded), 1e-12)
		}
	})
}

func TestVectorOperations(t *testing.T) {
	eachPath(t, func(t *testing.T, random *rand.Rand) {
		for n := range 100 {
			x, y, got := randomSlice(random, n), randomSlice(random, n), randomSlice(random, n+9)
			wantClose(t, "Dot", asRow([]float64{Dot(x, y)}), plainProduct(asRow(x), asRow(y).T()), 1e-13)
			if Dot(x, y) != Dot(slices.Clone(x), slices.Clone(y)) {
				t.Fatal("Dot depends on alignment")
			}
			want := slices.Clone(got)
			for i := range n {
				want[i] = 3 * (x[i] + 0.7*y[i])
			}
			AddScaled(got[:n], x, 0.7, y)
			Scale(got[:n], 3, got)
			wantClose(t, "AddScaled and Scale", asRow(got), asRow(want), 1e-14)
		}
	})
}

func TestMismatchedSizesPanicBeforeTheKernel(t *testing.T) {
	short := NewMatrix(3, 3)
	short.Data = short.Data[:8]
	for name, b := range map[string]Matrix{"wrong shape": NewMatrix(4, 3), "short data": short} {
		func() {
			defer func() {
				if recover() == nil {
					t.Errorf("%s: no panic", name)
				}
			}()
			new(Workspace).Mul(NewMatrix(3, 3), NewMatrix(3, 3), b)
		}()
	}
}

func BenchmarkMul(b *testing.B) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, size := range [][3]int{{12, 12, 12}, {5, 5, 216}, {50, 50, 2500}, {50, 2500, 50}, {500, 500, 2500}} {
		x := NewMatrix(size[0], size[2])
		y, z := randomMatrix(random, size[0], size[1], false), randomMatrix(random, size[1], size[2], false)
		var w Workspace
		b.Run(fmt.Sprint(size), func(b *testing.B) {
			for b.Loop() {
				w.Mul(x, y, z)
			}
			b.ReportMetric(2*float64(Volume(size[:])*b.N)/float64(b.Elapsed().Nanoseconds()), "GFLOP/s")
		})
	}
}
