package linalg

// Axis is a loop of Permute: its length, and its steps in the destination and the source.
type Axis struct{ Size, To, From int }

// Box is four nested loops, of which the last is the innermost.
type Box [4]Axis

// Permute copies the elements in a box from src to dst, or adds them. No step is negative.
func Permute(dst, src []float64, box *Box, add bool) {
	to, from := 0, 0
	for _, axis := range box {
		if axis.Size == 0 {
			return
		}
		to, from = to+(axis.Size-1)*axis.To, from+(axis.Size-1)*axis.From
	}
	_, _ = dst[to], src[from]
	permute(dst, src, box, add)
}
