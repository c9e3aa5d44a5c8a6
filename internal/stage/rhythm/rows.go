package rhythm

import (
	"github.com/ecgpipe/ecgpipe/internal/dsp"
	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
)

// holdEnds fills the margins with the first and the last row.
func holdEnds(x linalg.Matrix) {
	end := x.Rows - margin
	for held := 1; held <= margin; held *= 2 {
		count := min(held, margin+1-held)
		copy(span(x, margin+1-held-count, count), span(x, margin+1-count, count))
		copy(span(x, end-1+held, count), span(x, end-1, count))
	}
}

// span returns count rows, from one on.
func span(x linalg.Matrix, from, count int) []float64 { return x.Data[from*x.Cols:][:count*x.Cols] }

// inner returns the rows between the margins.
func inner(x linalg.Matrix) []float64 { return span(x, margin, x.Rows-2*margin) }

// cut copies count rows from a place that may lie between two, by a cubic through four.
func cut(dst *[]float64, x linalg.Matrix, from float64, count int) []float64 {
	dsp.Cut(linalg.Resize(dst, count*x.Cols), x.Data, x.Cols, from, 4)
	return *dst
}

// subtract takes some rows away from a place that may lie between two.
func subtract(x linalg.Matrix, from float64, rows []float64) {
	row := int(from)
	t, count := from-float64(row), len(rows)/x.Cols
	linalg.AddScaled(span(x, row, count), span(x, row, count), t-1, rows)
	linalg.AddScaled(span(x, row+1, count), span(x, row+1, count), -t, rows)
}

// filter sets dst to x under an odd number of taps, which lie step rows apart.
func filter(dst *linalg.Matrix, x linalg.Matrix, step int, taps ...float64) {
	out, first := inner(dst.Resize(x.Rows, x.Cols)), margin-len(taps)/2*step
	linalg.Scale(out, taps[0], span(x, first, x.Rows-2*margin))
	for k, tap := range taps[1:] {
		if tap != 0 {
			linalg.AddScaled(out, out, tap, span(x, first+(k+1)*step, x.Rows-2*margin))
		}
	}
	holdEnds(*dst)
}

// level takes from some rows the line that joins the first to the last.
func level(rows []float64, columns int) {
	last := len(rows)/columns - 1
	for c := range columns {
		value := rows[c]
		slope := (rows[last*columns+c] - value) / float64(max(1, last))
		for i := c; i < len(rows); i += columns {
			rows[i] -= value
			value += slope
		}
	}
}

// detrend takes from each column of some rows its line of least squares.
func detrend(rows []float64, columns int) {
	n := float64(len(rows) / columns)
	for c := range columns {
		sum, moment, t := 0.0, 0.0, -(n-1)/2
		for i := c; i < len(rows); i += columns {
			sum, moment, t = sum+rows[i], moment+t*rows[i], t+1
		}
		slope := 12 * moment / (n * (n*n - 1))
		value := sum/n - slope*(n-1)/2
		for i := c; i < len(rows); i += columns {
			rows[i] -= value
			value += slope
		}
	}
}

func rowPower(x linalg.Matrix, row int) (sum float64) {
	for _, v := range span(x, row, 1) {
		sum += v * v
	}
	return sum / float64(x.Cols)
}
