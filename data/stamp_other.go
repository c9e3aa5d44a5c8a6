//go:build !unix

package data

func changeTime(string) int64 { return 0 }
