package data

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ecgpipe/ecgpipe/internal/format"
)

func TestANewFormatMayHaveSignalFilesAndSegments(t *testing.T) {
	before := format.Table
	t.Cleanup(func() { format.Table = before })
	format.Table = append(slices.Clip(before), &format.Format{
		Name: "toy", Extensions: []string{".vhdr"},
		Open: func(format.File) (*format.Record, error) { return new(format.Record), nil },
		Header: &format.Header{
			SignalExtensions: []string{".eeg"},
			Contents: func(file format.File) format.Contents {
				names, _ := file.Text()
				return format.Contents{Segments: strings.Fields(names)}
			},
			WholeOf: func(name string) string { return name },
		},
	})
	dir := t.TempDir()
	for name, content := range map[string]string{
		"one.vhdr": "", "one.eeg": "", "whole.vhdr": "part.vhdr", "part.vhdr": "", "part.eeg": "",
	} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	for input, want := range map[string][]string{"": {"one", "whole"}, "one.eeg": {"one"}} {
		catalog, err := Find(t.Context(), []string{filepath.Join(dir, input)}, Options{})
		if err != nil {
			t.Fatal(err)
		}
		var got []string
		for _, e := range catalog.Entries() {
			got = append(got, e.ID)
		}
		if !slices.Equal(got, want) || catalog.Warnings() != nil {
			t.Errorf("%q holds %v, want %v; warnings: %v", input, got, want, catalog.Warnings())
		}
	}
}
