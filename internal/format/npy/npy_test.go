package npy

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ecgpipe/ecgpipe/internal/test/testenv"
	"github.com/ecgpipe/ecgpipe/tensor"
)

func numpy(t *testing.T, dir, script string) {
	t.Helper()
	cmd := exec.Command(testenv.Python(t, "numpy"), "-c", "import numpy as np\n"+script)
	cmd.Dir = dir
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
}

func save(t *testing.T, path string, content []byte) string {
	t.Helper()
	if err := os.WriteFile(path, content, 0o644); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestReadsWhatNumPyWrites(t *testing.T) {
	dir := t.TempDir()
	numpy(t, dir, `
for kind in 'f4 f8 i1 i2 i4 i8 u1 u2 u4 u8'.split():
    a = (np.arange(9240) % 101 - (0 if kind[0] == 'u' else 50)).reshape(2, 3, 20, 77)
    for version, name, ends in ((1, 'little', '<'), (3, 'big', '>')):
        for order in 'CF':
            with open(f'{kind}-{name}-{order}.npy', 'wb') as f:
                np.lib.format.write_array(f, a.astype(ends + kind, order=order), (version, 0))`)
	paths, _ := filepath.Glob(filepath.Join(dir, "*.npy"))
	if len(paths) != 40 {
		t.Fatalf("%d files", len(paths))
	}
	for _, path := range paths {
		got, err := ReadFile(path)
		if err != nil || !slices.Equal(got.Shape(), []int{2, 3, 20, 77}) {
			t.Fatalf("%s: %v", path, err)
		}
		offset := 50
		if filepath.Base(path)[0] == 'u' {
			offset = 0
		}
		for i, v := range got.Data() {
			if v != float64(i%101-offset) {
				t.Fatalf("%s: element %d is %g", path, i, v)
			}
		}
	}
}

func TestNumPyReadsWhatWeWrite(t *testing.T) {
	dir := t.TempDir()
	var whole, single, names bytes.Buffer
	for _, err := range []error{
		Write(&whole, tensor.FromData([]float64{1, 2, 3, 4, 5, 0.1}, 2, 3)),
		WriteHeader(&single, Float32, 2),
		WriteHeader(&names, Unicode(3), 2),
	} {
		if err != nil {
			t.Fatal(err)
		}
	}
	save(t, filepath.Join(dir, "whole.npy"), whole.Bytes())
	save(t, filepath.Join(dir, "single.npy"), AppendFloat32(single.Bytes(), []float64{1.5, -2}))
	save(t, filepath.Join(dir, "names.npy"), AppendUnicode(AppendUnicode(names.Bytes(), "é", 3), "abc", 3))
	numpy(t, dir, `
assert np.load('whole.npy').tolist() == [[1, 2, 3], [4, 5, 0.1]]
assert np.load('single.npy').tolist() == [1.5, -2]
assert np.load('names.npy').tolist() == ['\xe9', 'abc']`)
}

func TestBadFilesGetClearErrors(t *testing.T) {
	headed := func(dtype DType, shape ...int) []byte {
		var b bytes.Buffer
		if err := WriteHeader(&b, dtype, shape...); err != nil {
			t.Fatal(err)
		}
		return b.Bytes()
	}
	for want, content := range map[string][]byte{
		"is empty":             nil,
		"not a NumPy":          []byte("1,2,3\n"),
		".npz archive":         []byte("PK\x03\x04......"),
		"inside its header":    headed(Float64, 2, 2)[:30],
		"holds 1 of 4 values":  append(headed(Float64, 2, 2), make([]byte, 12)...),
		"looks truncated":      headed(Float64, 1000, 1000, 100),
		"cannot fit in memory": headed(Float64, 1<<30, 1<<30, 1<<30),
		"Python objects":       headed("|O", 2, 2),
		"complex numbers":      headed("<c16", 2, 2),
		"array is empty":       headed(Float64, 2, 0),
		"single number":        headed(Float64),
		"damaged":              headed(Float64, -2, 2),
	} {
		path := save(t, filepath.Join(t.TempDir(), "x.npy"), content)
		_, err := ReadFile(path)
		if err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), path) {
			t.Errorf("got %v, want %q and the path", err, want)
		}
	}
}
