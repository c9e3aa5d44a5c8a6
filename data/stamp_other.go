//go:build !unix

package data

func stampOnDisk(string) (stamp string, ok bool) { return "", false }
