package denoise_test

import (
	"fmt"
	"log"
	"math/rand/v2"

	"github.com/ecgpipe/ecgpipe/denoise"
	"github.com/ecgpipe/ecgpipe/tensor"
)

// exampleCube returns a 10×10×10 tensor of rank 1, and a noisy copy.
func exampleCube() (clean, noisy *tensor.Dense) {
	clean, noisy = tensor.New(10, 10, 10), tensor.New(10, 10, 10)
	random := rand.New(rand.NewPCG(1, 2))
	for i := range clean.Data() {
		clean.Data()[i] = float64((i/100+1)*(i/10%10+1)*(i%10+1)) / 100
		noisy.Data()[i] = clean.Data()[i] + random.NormFloat64()
	}
	return clean, noisy
}

func Example() {
	clean, noisy := exampleCube()
	method, err := denoise.New("hooi", denoise.Options{Rank: 1})
	if err != nil {
		log.Fatal(err)
	}
	result := tensor.New(noisy.Shape()...)
	info, err := method.Denoise(result, noisy)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("from %.0f dB to %.0f dB in %d sweeps\n", tensor.SNR(clean, noisy), tensor.SNR(clean, result), info.Sweeps)
	// Output: from 8 dB to 24 dB in 2 sweeps
}

func ExampleTune() {
	clean, noisy := exampleCube()
	method, err := denoise.New("slicerank", denoise.Options{})
	if err != nil {
		log.Fatal(err)
	}
	info, err := denoise.Tune(method, tensor.New(noisy.Shape()...), noisy, clean)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("lambda", info.Lambda, "oracle", info.Oracle)
	// Output: lambda 10 oracle true
}

func ExampleFitCP() {
	clean, _ := exampleCube()
	model, _, err := denoise.FitCP(clean, denoise.Options{Rank: 1})
	if err != nil {
		log.Fatal(err)
	}
	rows, columns := model.Factors[0].Dims()
	fmt.Printf("weight %.2f, norm %.2f, factors of %d×%d\n", model.Weights[0], clean.Norm(), rows, columns)
	// Output: weight 75.54, norm 75.54, factors of 10×1
}
