//go:build !purego

package simd

import "golang.org/x/sys/cpu"

var hasFMA = cpu.X86.HasFMA

func detect() Level {
	switch {
	case !cpu.X86.HasAVX2 || !cpu.X86.HasPOPCNT || !cpu.X86.HasBMI2:
		return Portable
	case cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ && cpu.X86.HasAVX512VL && cpu.X86.HasAVX512BW:
		return AVX512
	}
	return AVX2
}
