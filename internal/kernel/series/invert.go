package series

// Inverter inverts small covariances, of which a signal has one every moment. The zero value is ready to use.
type Inverter struct {
	rows, pivot []float64 // padded to whole vectors
	keep        []float64 // ones, around a zero in the middle
}

// Invert sets dst to the inverse of a positive definite matrix of size × size, by Gauss and Jordan's elimination.
// A pivot counts as leastPivot at least.
func (v *Inverter) Invert(dst, a []float64, size int, leastPivot float64) {
	width := (size + 3) &^ 3
	if len(v.pivot) != width {
		v.rows, v.pivot, v.keep = make([]float64, width*width), make([]float64, width), make([]float64, 2*width)
		for i := range width {
			v.keep[i], v.keep[width+i] = 1, float64(min(i, 1))
		}
	}
	rows, pivot := v.rows, v.pivot
	clear(rows)
	for i := range size {
		copy(rows[i*width:], a[i*size:][:size])
	}
	for k := range size {
		own := rows[k*width:][:len(pivot)]
		scale := 1 / max(own[k], leastPivot)
		for j, value := range own {
			pivot[j] = scale * value
		}
		pivot[k] = scale
		for i := clearColumnVector(rows, pivot, v.keep[width-k:], size, k); i < size; i++ {
			row := rows[i*width:][:len(pivot)]
			factor := row[k]
			row[k] = 0
			for j, value := range pivot {
				row[j] -= factor * value
			}
		}
		copy(own, pivot)
	}
	for i := range size {
		copy(dst[i*size:][:size], rows[i*width:])
	}
}
