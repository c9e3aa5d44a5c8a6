package data

import (
	"fmt"
	"maps"
	"path"
	"slices"
	"strings"
)

// unreadKinds are the extensions of files that often hold ECGs, in formats that are not read.
var unreadKinds = strings.Fields(`.xml .dcm .dicom .scp .mat .h5 .hdf5 .hdf .npz .pkl .pickle .pt .gdf .acq .ecg .ishne
	.mwf .mfer .fif .vhdr .xdf .adicht .tdms .wav .xls .xlsx .gz .tar .7z .rar`)

// noteUnread counts a folder's files of those kinds, but for the ones that belong to a WFDB record.
func (l *listing) noteUnread(dir string, files []file) {
	var headers map[string]bool
	for _, f := range files {
		kind := strings.ToLower(path.Ext(f.name))
		if !slices.Contains(unreadKinds, kind) {
			continue
		}
		if headers == nil {
			headers = map[string]bool{}
			for _, other := range files {
				if isHeader(other.name) {
					headers[foldName(stem(other.name))] = true
				}
			}
		}
		// Beside headers, a lone signal file has a warning of its own.
		if !headers[foldName(stem(f.name))] && (len(headers) == 0 || !isSignalFile(f.name)) {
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
