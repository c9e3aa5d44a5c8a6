package series

// Moments sets dst[b] to four sums over block b of x, which has size ≥ 2 samples. With v = x − origin, and i the
// place in the block, they are of v, of v², of i·v, and of the squared steps from one sample to the next.
func Moments(dst [][4]float64, x []float64, size int, origin float64) {
	x = x[:len(dst)*size]
	if len(dst) > 0 && laterMomentsVector(dst, x, size, origin) {
		for b := range dst {
			first := x[b*size] - origin
			dst[b][0], dst[b][1] = dst[b][0]+first, dst[b][1]+first*first
		}
		return
	}
	for b := range dst {
		var sum, squares, sums, steps float64
		previous := x[b*size] - origin
		for _, v := range x[b*size:][:size] {
			v -= origin
			sum, squares, steps, previous = sum+v, squares+v*v, steps+(v-previous)*(v-previous), v
			sums += sum
		}
		dst[b][0], dst[b][1], dst[b][2], dst[b][3] = sum, squares, float64(size)*sum-sums, steps
	}
}
