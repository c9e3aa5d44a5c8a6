//go:build !linux

package memory

import "math"

func underUlimit() uint64 { return math.MaxUint64 }
