package charset

import (
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/simplifiedchinese"
	"golang.org/x/text/unicode/norm"
)

// IsGarbled reports whether Decode has to assume Windows-1252 for text that does
// not look like it, as Cyrillic and Chinese in their own code pages do not.
func IsGarbled(raw []byte) bool {
	if !IsLegacy(raw) {
		return false
	}
	for line := range strings.Lines(string(raw)) {
		if !utf8.ValidString(line) && !looksWestern(" "+line+" ") {
			return true
		}
	}
	return false
}

// looksWestern expects accents one or two at a time, within words. The line starts and ends in ASCII.
func looksWestern(line string) bool {
	const (
		unused     = "\x81\x82\x83\x8d\x8f\x90\x9d"
		wholeWords = "\xc0\xc9\xd7\xd8\xe0\xe1\xe5\xe8\xe9" // À É × Ø à á å è é
		inWords    = "\x8a\x8c\x92\x96\x97\x9a\x9c\xa0\xb0\xb4\xb5\xb7"
	)
	isLetter := func(b byte) bool { return b|0x20 >= 'a' && b|0x20 <= 'z' }
	for start := 1; start < len(line); start++ {
		end := start
		for line[end] >= utf8.RuneSelf {
			end++
		}
		if end == start {
			continue
		}
		b, before, after := line[start], isLetter(line[start-1]), isLetter(line[end])
		isSign := b < 0xc0
		switch {
		case end-start > 2, strings.IndexByte(unused, b) >= 0:
			return false
		case !before && !after && (end-start == 2 || !isSign && strings.IndexByte(wholeWords, b) < 0):
			return false
		case before && after && isSign && strings.IndexByte(inWords, b) < 0:
			return false
		}
		start = end
	}
	return true
}

// codePages are those in which old systems and zip tools commonly leave file names.
var codePages = []encoding.Encoding{
	charmap.Windows1252, charmap.Windows1250, charmap.Windows1251, charmap.CodePage437, charmap.CodePage850,
	charmap.CodePage866, simplifiedchinese.GBK, japanese.ShiftJIS,
}

// SameName reports whether two file names differ at most in letter case, in
// Unicode normalisation, or in that one was saved or read in a legacy code page.
func SameName(a, b string) bool {
	isWide := func(r rune) bool { return r >= utf8.RuneSelf }
	if !strings.ContainsFunc(a, isWide) || !strings.ContainsFunc(b, isWide) {
		return strings.EqualFold(a, b)
	}
	a, b = norm.NFC.String(Line(a)), norm.NFC.String(Line(b))
	return strings.EqualFold(a, b) || isMisread(a, b) || isMisread(b, a)
}

// isMisread reports whether garbled is name, saved in another encoding and read as Windows-1252.
func isMisread(garbled, name string) bool {
	var raw []byte
	for _, r := range garbled {
		b, ok := charmap.Windows1252.EncodeRune(r)
		if !ok {
			if b = byte(r); r > 0xff {
				return false
			}
		}
		raw = append(raw, b)
	}
	matches := func(text []byte) bool { return strings.EqualFold(norm.NFC.String(string(text)), name) }
	return matches(raw) || slices.ContainsFunc(codePages, func(page encoding.Encoding) bool {
		text, err := page.NewDecoder().Bytes(raw)
		return err == nil && matches(text)
	})
}
