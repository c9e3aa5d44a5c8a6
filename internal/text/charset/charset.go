// Package charset decodes text files as editors and spreadsheets save them.
package charset

import (
	"bytes"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// Decode returns valid UTF-8 whose lines end in "\n". It reads UTF-8, UTF-16
// and UTF-32; a line that is none of them is Windows-1252. No byte is dropped
// except byte-order marks and the padding that ends a file.
func Decode(raw []byte) string {
	if wide := wideEncoding(raw); wide != nil {
		if decoded, err := wide.NewDecoder().Bytes(raw); err == nil {
			raw = decoded
		}
	}
	text := strings.TrimRight(string(raw), "\x00\x1a")
	for strings.HasPrefix(text, "\ufeff") {
		text = text[len("\ufeff"):]
	}
	if strings.Contains(text, "\r") {
		// CR CR LF is what CRLF becomes when it is converted a second time.
		for _, ending := range []string{"\r\r\n", "\r\n", "\r"} {
			text = strings.ReplaceAll(text, ending, "\n")
		}
	}
	if utf8.ValidString(text) {
		return text
	}
	var out strings.Builder
	for line := range strings.Lines(text) {
		out.WriteString(Line(line))
	}
	return out.String()
}

// IsLegacy reports whether Decode has to assume Windows-1252 for some of the text.
func IsLegacy(raw []byte) bool { return wideEncoding(raw) == nil && !utf8.Valid(raw) }

// Line returns s if it is valid UTF-8, and otherwise reads it as Windows-1252.
func Line(s string) string {
	if utf8.ValidString(s) {
		return s
	}
	var out strings.Builder
	for _, b := range []byte(s) {
		r := charmap.Windows1252.DecodeByte(b)
		if r == utf8.RuneError {
			r = rune(b) // Windows keeps the five unassigned bytes as controls.
		}
		out.WriteRune(r)
	}
	return out.String()
}

// wideEncoding tells UTF-16 and UTF-32 by their mark, or by the zero bytes of
// two leading Latin characters. It returns nil for any other text.
func wideEncoding(raw []byte) encoding.Encoding {
	if len(raw) < 4 {
		return nil
	}
	zero := [4]bool{raw[0] == 0, raw[1] == 0, raw[2] == 0, raw[3] == 0}
	switch {
	case bytes.HasPrefix(raw, []byte("\xff\xfe\x00\x00")), zero == [4]bool{false, true, true, true}:
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case bytes.HasPrefix(raw, []byte("\x00\x00\xfe\xff")), zero == [4]bool{true, true, true, false}:
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case bytes.HasPrefix(raw, []byte("\xff\xfe")), zero == [4]bool{false, true, false, true}:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case bytes.HasPrefix(raw, []byte("\xfe\xff")), zero == [4]bool{true, false, true, false}:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}
