package data

import (
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/internal/format"
)

// noteUnread counts a folder's files in formats that are not read, but for the ones that belong to a header.
func (l *listing) noteUnread(dir string, files []file) {
	var headers map[string]bool
	for _, f := range files {
		if !format.IsUnread(f.name) {
			continue
		}
		if headers == nil {
			headers = map[string]bool{}
			for _, other := range files {
				if format.IsHeader(other.name) {
					headers[foldName(stem(other.name))] = true
				}
			}
		}
		// Beside headers, a lone signal file has a warning of its own.
		if !headers[foldName(stem(f.name))] && (len(headers) == 0 || !format.IsSignalFile(f.name)) {
			kind := strings.ToLower(path.Ext(f.name))
			counted := l.unread[kind]
			counted.add(below(dir, f.name))
			l.unread[kind] = counted
		}
	}
}

func (l *listing) warnOfUnread() {
	var kinds []string
	for _, kind := range slices.Sorted(maps.Keys(l.unread)) {
		kinds = append(kinds, fmt.Sprintf("%d %s (%v)", l.unread[kind].count, kind, l.unread[kind]))
	}
	if kinds != nil {
		l.finder.warnf("%s: files in other formats are not read: %s", l.shown(""), strings.Join(kinds, ", "))
	}
}
