package linalg

// These work on row-major matrices without gaps, all of one width, column by column.
// They are fastest at the widths that Padded gives.

// RowProducts sets row (i, j) of dst to row i of x times row j of y. dst may be y if x has one row.
func RowProducts(dst, x, y []float64, width int) {
	if len(x) == 0 || len(y) == 0 {
		return
	}
	rowProducts(dst[:wholeRows(x, width)*wholeRows(y, width)*width], x, y, width)
}

// ContractRows sets dst[i,r] = Σ over b and a of x[(b,i,a),r]·before[b,r]·after[a,r].
func ContractRows(dst, x, before, after []float64, width int) {
	if clear(dst); len(dst) == 0 || len(before) == 0 || len(after) == 0 {
		return
	}
	rows := wholeRows(before, width) * wholeRows(dst, width) * wholeRows(after, width)
	contractRows(dst, x[:rows*width], before, after, width)
}

func wholeRows(x []float64, width int) int {
	if len(x)%width != 0 {
		panic(mismatch)
	}
	return len(x) / width
}

// ScaleRows sets dst[i,j] = rows[i]·cols[j]·x[i,j]. dst may be x.
func ScaleRows(dst, x, rows, cols []float64) {
	if size := len(rows) * len(cols); size > 0 {
		scaleRows(dst[:size], x[:size], rows, cols)
	}
}

func rowProductsGo(dst, x, y []float64, width int) {
	for ; len(x) > 0; x, dst = x[width:], dst[len(y):] {
		block := dst[:len(y)]
		for r, weight := range x[:width] {
			for at := r; uint(at) < uint(len(y)); at += width {
				block[at] = y[at] * weight
			}
		}
	}
}

func contractRowsGo(dst, x, before, after []float64, width int) {
	for size := len(dst) / width * len(after); len(before) > 0; x, before = x[size:], before[width:] {
		if len(after) == width {
			addWeighted(dst, x, before[:width], after)
		} else {
			addColumnDots(dst, x[:size], before[:width], after)
		}
	}
}

// addWeighted is ContractRows' inner step where a takes one value.
func addWeighted(dst, x, before, after []float64) {
	x = x[:len(dst)]
	for r, weight := range before {
		weight *= after[r]
		for at := r; uint(at) < uint(len(dst)); at += len(before) {
			dst[at] += x[at] * weight
		}
	}
}

// addColumnDots adds weights[r]·Σₐ x[(i,a),r]·y[a,r] to dst[i,r].
func addColumnDots(dst, x, weights, y []float64) {
	for i := 0; len(x) > 0; i, x = i+len(weights), x[len(y):] {
		block := x[:len(y)]
		for r, weight := range weights {
			sum := 0.0
			for at := r; uint(at) < uint(len(y)); at += len(weights) {
				sum += block[at] * y[at]
			}
			dst[i+r] += weight * sum
		}
	}
}

func scaleRowsGo(dst, x, rows, cols []float64) {
	for i, row := range rows {
		to, from := dst[i*len(cols):][:len(cols)], x[i*len(cols):][:len(cols)]
		for j, col := range cols {
			to[j] = row * col * from[j]
		}
	}
}
