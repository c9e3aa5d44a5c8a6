// Package series holds the kernels that run along a signal: filters, and the decoding of its samples.
//
// Each does what its loop in Go says. A vector kernel takes as much of the work as fills its registers, and
// returns how much that was. Results never depend on where the data lies in memory.
package series

// Filter sets dst[i] = Σ taps[k]·x[i+k·step]. There is a tap at least, and dst does not overlap x.
func Filter(dst, x []float64, step int, taps []float64) {
	x = x[:len(dst)+(len(taps)-1)*step]
	i := filterVector(dst, x, step, taps)
	for ; i+4 <= len(dst); i += 4 {
		var a, b, c, d float64
		for k, tap := range taps {
			v := (*[4]float64)(x[i+k*step : i+k*step+4])
			a, b, c, d = a+tap*v[0], b+tap*v[1], c+tap*v[2], d+tap*v[3]
		}
		dst[i], dst[i+1], dst[i+2], dst[i+3] = a, b, c, d
	}
	for ; i < len(dst); i++ {
		dst[i] = 0
		for k, tap := range taps {
			dst[i] += tap * x[i+k*step]
		}
	}
}

// Slide sets dst[i] to the dot product of y, which is not empty, with x from i·step on.
func Slide(dst, x []float64, step int, y []float64) {
	if len(dst) == 0 {
		return
	}
	x = x[:(len(dst)-1)*step+len(y)]
	i := slideVector(dst, x, step, y)
	for ; i+4 <= len(dst); i += 4 {
		var a, b, c, d float64
		p, q, r, s := x[i*step:][:len(y)], x[(i+1)*step:][:len(y)], x[(i+2)*step:][:len(y)], x[(i+3)*step:][:len(y)]
		for k, v := range y {
			a, b, c, d = a+v*p[k], b+v*q[k], c+v*r[k], d+v*s[k]
		}
		dst[i], dst[i+1], dst[i+2], dst[i+3] = a, b, c, d
	}
	for ; i < len(dst); i++ {
		dst[i] = dot(y, x[i*step:])
	}
}

// RowDots sets dst[i] to the dot product of row i of x and of y, which have width ≥ 1 values a row.
func RowDots(dst, x, y []float64, width int) {
	x, y = x[:len(dst)*width], y[:len(dst)*width]
	for i := rowDotsVector(dst, x, y, width); i < len(dst); i++ {
		dst[i] = dot(x[i*width:][:width], y[i*width:])
	}
}

func dot(x, y []float64) (sum float64) {
	for i, v := range y[:len(x)] {
		sum += x[i] * v
	}
	return sum
}

// Halve sets dst[i] to x[2i+7] as a half-band filter passes it, whose middle tap is ½ and whose odd taps are given.
func Halve(dst, x []float64, taps *[4]float64) {
	h1, h3, h5, h7 := taps[0], taps[1], taps[2], taps[3]
	for i := halveVector(dst, x, taps); i < len(dst); i++ {
		v := (*[15]float64)(x[2*i : 2*i+15])
		dst[i] = 0.5*v[7] + h1*(v[6]+v[8]) + h3*(v[4]+v[10]) + h5*(v[2]+v[12]) + h7*(v[0]+v[14])
	}
}

// AddDoubled sets dst to x plus sign times coarse at twice its rate, by the filter of Halve.
// dst[2i] lies at coarse[i+3]. dst may be x.
func AddDoubled(dst, x []float64, sign float64, coarse []float64, taps *[4]float64) {
	h1, h3, h5, h7 := taps[0], taps[1], taps[2], taps[3]
	x, coarse = x[:len(dst)], coarse[:len(dst)/2+7]
	for i := addDoubledVector(dst, x, sign, coarse, taps); i+1 < len(dst); i += 2 {
		v := (*[8]float64)(coarse[i/2 : i/2+8])
		dst[i] = x[i] + sign*v[3]
		dst[i+1] = x[i+1] + 2*sign*(h1*(v[3]+v[4])+h3*(v[2]+v[5])+h5*(v[1]+v[6])+h7*(v[0]+v[7]))
	}
	if last := len(dst) - 1; last%2 == 0 {
		dst[last] = x[last] + sign*coarse[last/2+3]
	}
}
