//go:build !amd64 || purego

package noise

func sumDeviationsVector(*laneSums, []float64, float64) bool { return false }
func scaleOntoVector(_, _ []float64, _ float64) (done int)   { return 0 }
func (g *generator) fillNormalVector([]float64) int          { return 0 }
