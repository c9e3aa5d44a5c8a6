package linalg

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestSplitIsAProductAndADifference(t *testing.T) {
	eachPath(t, func(t *testing.T, random *rand.Rand) {
		var w Workspace
		var tracker Tracker
		for size := 1; size <= maxTracked+1; size++ {
			for _, after := range []int{1, 3, 4, 12, 132} {
				for kept := 1; kept <= min(size, 2); kept++ {
					mode := Mode{1 + random.IntN(4), size, after}
					n := size * mode.Rest()
					part, x, next := randomSlice(random, n+5), randomSlice(random, n+5), randomSlice(random, n)
					tracker.Reset(size, true)
					w.ModeGram(tracker.Matrix(), x, mode)
					wantClose(t, "ModeGram", tracker.Matrix(), plainProduct(w.Unfolding(x, mode), w.Unfolding(x, mode).T()), 1e-11)
					tracker.Solve(&w)

					weights, filter := randomSlice(random, kept), NewMatrix(size, size)
					wantPart, wantX := slices.Clone(part), slices.Clone(x)
					tracker.Compose(&w, filter, weights)
					w.ModeMul(wantPart, filter, x, mode)
					for i := range next {
						wantX[i] += next[i] - wantPart[i]
					}
					tracker.Split(&w, part, x, next, weights, mode)
					wantClose(t, fmt.Sprint("part ", mode), asRow(part), asRow(wantPart), 1e-13)
					wantClose(t, fmt.Sprint("rest ", mode), asRow(x), asRow(wantX), 1e-13)
				}
			}
		}
	})
}

// Whatever Next returns must be right, even when it starts from another eigenvector.
func TestNextAgreesWithEigen(t *testing.T) {
	eachPath(t, func(t *testing.T, random *rand.Rand) {
		var w Workspace
		var tracker Tracker
		for _, ratio := range []float64{0, 1e-5, 0.1, 0.5, 0.7, 0.99, 1} {
			for n := 1; n <= maxTracked+1; n++ {
				tracker.Reset(n, true)
				values, vectors := make([]float64, n), NewMatrix(n, n)
				for step := range 6 {
					for i := range values {
						values[i] = 7 * math.Pow(ratio, float64(i))
					}
					if step%2 == 0 {
						copy(vectors.Data, randomSlice(random, n*n))
						Orthonormalize(vectors)
					} else {
						slices.Reverse(values[:min(n, 2)])
					}
					w.Compose(tracker.Matrix(), vectors, values)
					w.Eigen(values, vectors, tracker.Matrix())
					for k := range min(n, maxLeading) {
						value, others, ok := tracker.Next(k)
						if !ok {
							if k == 0 && step == 0 && ratio <= 0.1 && n <= maxTracked {
								t.Errorf("size %d, ratio %v: no value", n, ratio)
							}
							break
						}
						if math.Abs(value-values[k]) > 1e-12 || k+1 < n && others < values[k+1]-1e-12 {
							t.Fatalf("value %d is %v and others below %v, want %v", k, value, others, values)
						}
						got, want := NewMatrix(n, n), NewMatrix(n, n)
						tracker.Compose(&w, got, values[:k+1])
						w.Compose(want, vectors, values[:k+1])
						wantClose(t, fmt.Sprint("vectors at ratio ", ratio), got, want, 1e-11)
					}
				}
			}
		}
	})
}

func TestTrackerFollowsJumps(t *testing.T) {
	eachPath(t, func(t *testing.T, random *rand.Rand) {
		var w Workspace
		var tracker Tracker
		for n := 2; n <= maxTracked; n++ {
			tracker.Reset(n, true)
			for step := range 5 {
				want := spectrum(n, func(i float64) float64 { return math.Pow(0.6, i) })
				a, factor := withSpectrum(random, want), NewMatrix(n, n+1)
				Copy(tracker.Matrix(), a)
				roots := tracker.Solve(&w)
				wantClose(t, "values", asRow(roots), asRow(want), 1e-10)
				for i, v := range roots {
					roots[i] = math.Sqrt(v)
				}
				tracker.Factor(&factor, roots)
				wantClose(t, "Factor", plainProduct(factor, factor.T()), a, 1e-9)
				if n <= maxShortMode && tracker.history != step+1 {
					t.Errorf("size %d: step %d needed Eigen", n, step)
				}
			}
		}
	})
}

func TestExtrapolationContinuesAGeometricSeries(t *testing.T) {
	eachPath(t, func(t *testing.T, random *rand.Rand) {
		for n := 1; n <= maxTracked; n++ {
			var s refinement
			var want square
			for j := range n {
				ratio := 2*random.Float64() - 1
				for at := j; at < n*trackedStep; at += trackedStep {
					s.previous[at], s.step[at] = random.NormFloat64(), 1+random.Float64()
					s.x[at] = s.previous[at] + ratio*s.step[at]
					want[at] = s.x[at] + ratio*ratio*s.step[at]
				}
			}
			x := s.x
			extrapolate(&s, n)
			wantClose(t, "x", asRow(s.x[:]), asRow(want[:]), 1e-14)
			wantClose(t, "previous", asRow(s.previous[:]), asRow(x[:]), 0)
		}
	})
}

func TestPermute(t *testing.T) {
	eachPath(t, func(t *testing.T, random *rand.Rand) {
		for trial := range 200 {
			var box Box
			size, order := 1, random.Perm(4)
			for n := 3; n >= 0; n-- {
				box[n] = Axis{Size: 1 + random.IntN(8), From: size}
				size *= box[n].Size
			}
			step := 1
			for _, n := range order {
				box[n].To, step = step, step*box[n].Size
			}
			src, dst, add := randomSlice(random, size), randomSlice(random, size+5), trial%2 == 0
			want := slices.Clone(dst)
			for from, v := range src {
				to := 0
				for _, axis := range box {
					to += from / axis.From % axis.Size * axis.To
				}
				if add {
					v += want[to]
				}
				want[to] = v
			}
			Permute(dst, src, &box, add)
			wantClose(t, fmt.Sprint(box), asRow(dst), asRow(want), 0)
		}
	})
}

func TestRowOperations(t *testing.T) {
	eachPath(t, func(t *testing.T, random *rand.Rand) {
		for range 300 {
			width, p, q, r := 1+random.IntN(12), 1+random.IntN(4), 1+random.IntN(4), 1+random.IntN(4)
			x, before, after := randomSlice(random, p*q*r*width), randomSlice(random, p*width), randomSlice(random, r*width)
			rows, got := randomSlice(random, p*q*r), randomSlice(random, len(x)+5)
			scaled, products, sums := slices.Clone(got), slices.Clone(got), make([]float64, q*width)
			for at, v := range x {
				b, i, a, j := at/width/r/q, at/width/r%q, at/width%r, at%width
				scaled[at] = v * rows[at/width] * after[j]
				products[(b*r+a)*width+j] = before[b*width+j] * after[a*width+j]
				sums[i*width+j] += v * before[b*width+j] * after[a*width+j]
			}
			RowProducts(got, before, after, width)
			wantClose(t, "RowProducts", asRow(got), asRow(products), 0)
			ScaleRows(got, x, rows, after[:width])
			wantClose(t, "ScaleRows", asRow(got), asRow(scaled), 1e-13)
			ContractRows(got[:q*width], x, before, after, width)
			wantClose(t, "ContractRows", asRow(got), asRow(sums), 1e-13)
		}
	})
}

func TestInvertRefusesWhatIsNotPositiveDefinite(t *testing.T) {
	eachPath(t, func(t *testing.T, random *rand.Rand) {
		for n := 1; n <= maxShortMode+1; n++ {
			for _, last := range []float64{0.5, -0.5} {
				values := spectrum(n, func(i float64) float64 { return 9 - i })
				values[n-1] = last
				a, got := withSpectrum(random, values), randomMatrix(random, n, n, false)
				if ok := invert(&got, &a); ok != (last > 0) {
					t.Errorf("%v: reported %v", values, ok)
				} else if ok {
					wantClose(t, "inverse", plainProduct(got, a), identity(n), 1e-13)
				}
			}
		}
	})
}
