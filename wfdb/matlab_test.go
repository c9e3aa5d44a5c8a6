package wfdb

import (
	"fmt"
	"strings"
	"testing"
)

func version4(kind, rows, columns int32, name, values string) string {
	return encode(32, kind, rows, columns, 0, int32(len(name)+1)) + name + "\x00" + values
}

func version5(kind, rows, columns int32, name, values string) string {
	element := func(kind int32, data string) string {
		if len(data) <= 4 {
			return encode(32, kind|int32(len(data))<<16) + (data + "\x00\x00\x00")[:4]
		}
		return encode(32, kind, int32(len(data))) + data + strings.Repeat("\x00", -len(data)&7)
	}
	return fmt.Sprintf("%-124s\x00\x01IM", "MATLAB 5.0 MAT-file") + element(14,
		element(6, encode(32, 10, 0))+element(5, encode(32, rows, columns))+element(1, name)+element(kind, values))
}

func TestMATLABFiles(t *testing.T) {
	const header = "r 2 500\nr.mat 16+24 1\nr.mat 16+24 1"
	values := encode(16, 1, 2, 3, 4, 5, 6)
	for _, data := range []string{
		version4(30, 2, 3, "val", values),
		version4(30, 2, 3, "signals", values) + version4(0, 1, 1, "fs", "12345678"),
		version5(3, 2, 3, "val", values),
		version5(3, 2, 3, "a_long_name", values),
		strings.Repeat("\x00", 24) + values,
	} {
		wantValues(t, files("r.hea", header, "r.mat", data), Span{}, []float64{1, 3, 5}, []float64{2, 4, 6})
	}
	skipping := strings.ReplaceAll(header, "+24", "+28")
	wantValues(t, files("r.hea", skipping, "r.mat", version4(30, 2, 3, "val", values)), Span{},
		[]float64{3, 5}, []float64{4, 6})
	for want, data := range map[string]string{
		"double values":        version4(0, 2, 3, "val", strings.Repeat(values, 4)),
		"single values":        version5(7, 2, 3, "val", values+values),
		"3 rows and 2 columns": version4(30, 3, 2, "val", values),
		"needs 2 rows":         version5(3, 3, 2, "val", values),
		"compressed":           version5(3, 2, 3, "val", values)[:128] + encode(32, 15, 12) + values,
		"does not start with":  version5(3, 2, 3, "val", values)[:150],
		"version 7.3":          "MATLAB 7.3 MAT-file" + values + values,
		"Octave":               "# Created by Octave 9" + values + values,
		"byte order":           encode(61, 0, 1030, 0, 2, 0, 3, 0, 0, 0, 4) + "val\x00" + values,
	} {
		_, err := tryRead(files("r.hea", header, "r.mat", data), Span{})
		wantError(t, err, "r.mat is", want)
	}
}
