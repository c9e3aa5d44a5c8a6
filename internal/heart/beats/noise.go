package beats

import (
	"github.com/ecgpipe/ecgpipe/internal/kernel/linalg"
	"github.com/ecgpipe/ecgpipe/internal/kernel/series"
)

const gatheredRows = 128 // switchShare in the cache

// noise describes what lies between the beats, block by block.
type noise struct {
	size, from int       // rows in a block, and the first block's first
	precision  []float64 // the inverse of each block's covariance
	level      []float64 // the weighed energy that each block's noise puts in a row
	weighed    linalg.Matrix

	inBeat              []bool // for each row; the others are quiet
	sums, counts        []float64
	rows, whole, cov, g linalg.Matrix
	powers              []float64 // of the band along each of its axes, largest first
	floor, axes         linalg.Matrix
	inverter            series.Inverter
}

func (n *noise) block(row int) int { return max(0, min((row-n.from)/n.size, len(n.level)-1)) }

func square(data []float64, index, size int) linalg.Matrix {
	return linalg.View(data[index*size*size:][:size*size], size, size)
}

func (n *noise) precisionAt(row int) linalg.Matrix {
	return square(n.precision, n.block(row), n.weighed.Cols)
}

// start takes every row for noise.
func (n *noise) start(w *linalg.Workspace, b *band) {
	w.Mul(n.floor.Resize(b.Cols, b.Cols), b.T(), b.Matrix)
	linalg.Scale(n.floor.Data, 1/float64(b.to-b.from), n.floor.Data)
	w.Eigen(linalg.Resize(&n.powers, b.Cols), n.axes.Resize(b.Cols, b.Cols), n.floor)
	linalg.Scale(n.floor.Data, signalFloor, n.floor.Data)
	n.raiseFloor(leadFloor)
	clear(linalg.Resize(&n.inBeat, b.Rows))
}

func (n *noise) raiseFloor(by float64) {
	for l := range n.floor.Rows {
		n.floor.Row(l)[l] += by
	}
}

// manySources reports whether the leads are varied enough to tell one source from several.
func (n *noise) manySources() bool { return len(n.powers) > 4 && n.powers[4] > leastFifthAxis }

// weighByPower weighs the band by its leading axes instead. That is where the beats lie if each lead has its own noise.
func (n *noise) weighByPower(w *linalg.Workspace, b *band) {
	weights := linalg.Resize(&n.counts, min(3, b.Cols))
	for k := range weights {
		excess := 1.001 - n.powers[b.Cols-1]/n.powers[k]
		weights[k] = excess * excess
	}
	w.Compose(n.cov, n.axes, weights)
	w.Mul(n.weighed, b.Matrix, n.cov)
}

// markBeat takes the stretch around a row out of the noise.
func (n *noise) markBeat(b *band, row int) {
	stretch := n.inBeat[row-b.half:][:b.width()]
	for i := range stretch {
		stretch[i] = true
	}
}

// measure finds the covariance of the quiet rows, in blocks of the given size, and weighs the band by its inverse.
func (n *noise) measure(w *linalg.Workspace, b *band, size int) {
	leads, blocks := b.Cols, (b.to-b.from+size-1)/size
	n.size, n.from = size, b.from
	total := n.sumBlocks(w, b, blocks)
	linalg.Resize(&n.precision, blocks*leads*leads)
	linalg.Resize(&n.level, blocks)
	clear(n.weighed.Resize(b.Rows, leads).Data[:b.from*leads])
	clear(n.weighed.Data[b.to*leads:])
	cov, own := n.cov.Resize(leads, leads), n.g.Resize(leads, leads)
	for k := range blocks {
		first, end := max(0, k-2), min(blocks, k+3)
		weights := blockWeights[first-k+2 : end-k+2]
		series.Filter(own.Data, n.sums[first*leads*leads:], leads*leads, weights)
		count := 1e-9
		for j, weight := range weights {
			count += weight * n.counts[first+j]
		}
		linalg.AddScaled(cov.Data, n.floor.Data, (1-recordShare)/count, own.Data)
		linalg.AddScaled(cov.Data, cov.Data, recordShare/total, n.whole.Data)
		p := square(n.precision, k, leads)
		n.inverter.Invert(p.Data, cov.Data, leads, 1e-12)
		n.level[k] = linalg.Dot(p.Data, own.Data) / count
		from := b.from + k*size
		rows := min(size, b.to-from)
		w.Mul(n.weighed.Block(from, 0, rows, leads), b.Block(from, 0, rows, leads), p)
	}
}

// sumBlocks sums the products of the quiet rows, for each block and for all, and returns their number.
func (n *noise) sumBlocks(w *linalg.Workspace, b *band, blocks int) float64 {
	leads, total := b.Cols, 1e-9
	clear(linalg.Resize(&n.sums, blocks*leads*leads))
	linalg.Resize(&n.counts, blocks)
	clear(n.whole.Resize(leads, leads).Data)
	n.rows.Resize(min(n.size, gatheredRows), leads)
	for k := range blocks {
		sum, count := square(n.sums, k, leads), 0
		for from, end := b.from+k*n.size, min(b.to, b.from+(k+1)*n.size); from < end; from += gatheredRows {
			quiet := n.gather(b, from, min(from+gatheredRows, end))
			w.MulAdd(sum, quiet.T(), quiet)
			count += quiet.Rows
		}
		n.counts[k] = float64(count)
		total += float64(count)
		linalg.AddScaled(n.whole.Data, n.whole.Data, 1, sum.Data)
	}
	return total
}

// gather returns the quiet ones of some rows, valid until the next call.
func (n *noise) gather(b *band, from, to int) linalg.Matrix {
	count := 0
	for i := from; i < to; i++ {
		start := i
		for i < to && !n.inBeat[i] {
			i++
		}
		if i > start {
			copy(n.rows.Data[count*b.Cols:], b.span(start, i))
			count += i - start
		}
	}
	return n.rows.Top(count)
}
