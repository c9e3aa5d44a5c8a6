package text

import "testing"

func TestFormats(t *testing.T) {
	for _, pair := range [][2]string{
		{Printable("a\x1b[2J\u009b\u202e\nb"), "a\ufffd[2J\ufffd\ufffd b"},
		{Thousands(115200), "115,200"}, {Thousands(-123), "-123"}, {Thousands(-1234567), "-1,234,567"},
		{Count(1, "record"), "1 record"}, {Count(0, "record"), "0 records"},
		{Bytes(999), "999 B"}, {Bytes(1.54e9), "1.5 GB"},
	} {
		if pair[0] != pair[1] {
			t.Errorf("got %q, want %q", pair[0], pair[1])
		}
	}
}
