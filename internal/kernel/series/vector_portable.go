//go:build !amd64 || purego

package series

func filterVector(_, _ []float64, _ int, _ []float64) int                        { return 0 }
func slideVector(_, _ []float64, _ int, _ []float64) int                         { return 0 }
func rowDotsVector(_, _, _ []float64, _ int) int                                 { return 0 }
func halveVector(_, _ []float64, _ *[4]float64) int                              { return 0 }
func addDoubledVector(_, _ []float64, _ float64, _ []float64, _ *[4]float64) int { return 0 }
func clearColumnVector(_, _, _ []float64, _, _ int) int                          { return 0 }
func widenVector([]int32, []byte) int                                            { return 0 }
func sumColumnsVector(_, _ []int32) int                                          { return 0 }
func physicalVector(_ []float64, _ []int32, _ int, _, _ int64, _ float64) int    { return 0 }
func betweenVector(_ []float64, _, _ float64) int                                { return 0 }

func laterMomentsVector([][4]float64, []float64, int, float64) bool { return false }
