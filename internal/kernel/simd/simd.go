// Package simd chooses, at run time, the vector kernels that the processor can run.
package simd

// Level is a set of vector instructions.
type Level int

// Each level includes the ones before it.
const (
	Portable Level = iota
	AVX2
	AVX512
)

func (l Level) String() string { return [...]string{"portable", "avx2", "avx512"}[l] }

// Lanes returns the number of float64 values in a register.
func (l Level) Lanes() int { return [...]int{1, 4, 8}[l] }

// Fused returns the level for kernels that also need fused multiply-adds.
func Fused() Level {
	if !hasFMA {
		return Portable
	}
	return Active
}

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
