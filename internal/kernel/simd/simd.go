// Package simd chooses, at run time, the vector kernels of the noise, the taut string and its features.
package simd

//go:generate go run ./gen -for tautstring -out ../../../tautstring/kernels_amd64.s -stubs ../../../tautstring/kernels_amd64.go -pkg tautstring
//go:generate go run ./gen -for features -out ../../../features/kernels_amd64.s -stubs ../../../features/kernels_amd64.go -pkg features
//go:generate go run ./gen -for noise -out ../../../noise/kernels_amd64.s -stubs ../../../noise/kernels_amd64.go -pkg noise

// Level is a set of vector instructions.
type Level int

// Each level includes the ones before it.
const (
	Portable Level = iota
	AVX2
	AVX512
)

func (l Level) String() string { return [...]string{"portable", "avx2", "avx512"}[l] }

// Active is the level in use: the best of this processor, unless a test lowers it.
var Active = detect()

// Each calls try with each level of this processor active in turn. It is for tests.
func Each(try func(Level)) {
	best := Active
	defer func() { Active = best }()
	for Active = Portable; Active <= best; Active++ {
		try(Active)
	}
}
