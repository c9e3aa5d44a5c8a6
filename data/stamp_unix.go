//go:build unix

package data

import (
	"fmt"

	"golang.org/x/sys/unix"
)

// stampOnDisk adds the change time, which moves even when a copy keeps the file's size and modification time.
func stampOnDisk(name string) (stamp string, ok bool) {
	var stat unix.Stat_t
	if name == "" || unix.Stat(name, &stat) != nil {
		return "", false
	}
	return fmt.Sprint(stat.Size, stat.Mtim.Nano(), stat.Ctim.Nano()), true
}
