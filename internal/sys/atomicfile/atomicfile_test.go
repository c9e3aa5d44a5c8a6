package atomicfile

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"testing"
)

func TestAFinishedFileSurvivesFailedWrites(t *testing.T) {
	path := filepath.Join(t.TempDir(), "a.b")
	writing := func(content string, result error) func(io.Writer) error {
		return func(w io.Writer) error {
			_, err := io.WriteString(w, content)
			return errors.Join(err, result)
		}
	}
	if err := Write(path, writing("first", nil)); err != nil {
		t.Fatal(err)
	}
	if err := Write(path, writing("second", io.ErrShortWrite)); !errors.Is(err, io.ErrShortWrite) {
		t.Error(err)
	}
	file, err := Create(path)
	if err != nil {
		t.Fatal(err)
	}
	if name, ok := Target(filepath.Base(file.temp.Name())); !ok || name != "a.b" {
		t.Errorf("the temporary file stands for %q", name)
	}
	if err := file.CommitNew(); !errors.Is(err, fs.ErrExist) {
		t.Error(err)
	}
	content, _ := os.ReadFile(path)
	if files, _ := os.ReadDir(filepath.Dir(path)); string(content) != "first" || len(files) != 1 {
		t.Errorf("%q, %v", content, files)
	}
}
