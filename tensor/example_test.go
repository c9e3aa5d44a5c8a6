package tensor_test

import (
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/ecgpipe/ecgpipe/tensor"
)

func ExampleDense_Unfold() {
	t := tensor.FromData([]float64{1, 2, 3, 4, 5, 6, 7, 8}, 2, 2, 2)
	fmt.Println(mat.Formatted(t.Unfold(1)))
	// Output:
	// ⎡1  2  5  6⎤
	// ⎣3  4  7  8⎦
}

func ExampleDense_ModeProduct() {
	t := tensor.FromData([]float64{1, 2, 3, 4, 5, 6}, 2, 3)
	sums := t.ModeProduct(1, mat.NewDense(1, 3, []float64{1, 1, 1}))
	fmt.Println(sums.Shape(), sums.Data())
	// Output: [2 1] [6 15]
}

func ExampleSNR() {
	clean := tensor.FromData([]float64{3, 4}, 1, 2)
	noisy := tensor.FromData([]float64{3, 4.5}, 1, 2)
	fmt.Printf("%.1f dB\n", tensor.SNR(clean, noisy))
	// Output: 20.0 dB
}
