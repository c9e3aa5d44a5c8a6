//go:build unix

package data

import "golang.org/x/sys/unix"

// changeTime moves even when a copy keeps the file's size and modification time.
func changeTime(name string) int64 {
	var stat unix.Stat_t
	if unix.Stat(name, &stat) != nil {
		return 0
	}
	return stat.Ctim.Nano()
}
