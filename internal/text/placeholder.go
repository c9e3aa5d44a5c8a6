package text

import (
	"errors"
	"strings"
)

// CheckDownload returns an error that says what to do if content starts like a Git LFS
// pointer or a web page.
func CheckDownload(content []byte) error {
	start := strings.ToLower(strings.TrimSpace(string(content[:min(len(content), 64)])))
	switch {
	case strings.HasPrefix(start, "version https://git-lfs"):
		return errors.New("this is a Git LFS pointer, not the data; run `git lfs pull`")
	case strings.HasPrefix(start, "<!doctype html"), strings.HasPrefix(start, "<html"):
		return errors.New("this is a web page, not the data; download the file again")
	}
	return nil
}
