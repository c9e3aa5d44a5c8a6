// Package layers_test holds the folders of the module to depending one way.
package layers_test

import (
	"errors"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/ecgpipe/ecgpipe/internal/test/testenv"
)

const module = "github.com/ecgpipe/ecgpipe/"

// ranked lists the folders from the lowest. An import may only point to an earlier one.
var ranked = strings.Fields(`internal/text internal/sys internal/kernel internal/dsp internal/synth
	tensor denoise tautstring features tensorize wfdb ecg internal/format internal/input data noise
	internal/heart heart internal/restore restore internal/store output internal/stage pipeline
	internal/view internal/command cmd internal/test bench examples`)

// folderOf returns the top-level folder of a package, or the one directly below internal.
func folderOf(pkg string) string {
	parts := strings.Split(pkg, "/")
	if parts[0] == "internal" && len(parts) > 1 {
		return "internal/" + parts[1]
	}
	return parts[0]
}

// readImports parses the files itself, and so sees those of every platform and build tag. It leaves out tests.
var readImports = sync.OnceValues(func() (map[string][]string, error) {
	files, all := os.DirFS(testenv.Root()), map[string][]string{}
	return all, fs.WalkDir(files, ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && name != "." && (entry.Name() == "testdata" || entry.Name()[0] == '.'):
			return fs.SkipDir
		case path.Ext(name) != ".go" || strings.HasSuffix(name, "_test.go"):
			return nil
		}
		source, readErr := fs.ReadFile(files, name)
		file, err := parser.ParseFile(token.NewFileSet(), name, source, parser.ImportsOnly)
		if err = errors.Join(readErr, err); err != nil {
			return err
		}
		imported := all[path.Dir(name)]
		for _, spec := range file.Imports {
			imported = append(imported, strings.Trim(spec.Path.Value, `"`))
		}
		slices.Sort(imported)
		all[path.Dir(name)] = slices.Compact(imported)
		return nil
	})
})

// imports returns the full paths that each package imports, by its path within the module.
func imports(t *testing.T) map[string][]string {
	t.Helper()
	all, err := readImports()
	if err != nil || len(all) < len(ranked) {
		t.Fatalf("found %d packages: %v", len(all), err)
	}
	return all
}

func TestImportsPointDown(t *testing.T) {
	for pkg, imported := range imports(t) {
		rank := slices.Index(ranked, folderOf(pkg))
		if rank < 0 {
			t.Errorf("%s has no rank", folderOf(pkg))
			continue
		}
		for _, other := range imported {
			if other, isOurs := strings.CutPrefix(other, module); isOurs && slices.Index(ranked, folderOf(other)) > rank {
				t.Errorf("%s imports %s, which lies above it", pkg, other)
			}
		}
	}
}

func TestOnlyItsOwnerImportsAPackage(t *testing.T) {
	for owned, owners := range map[string][]string{
		module + "internal/heart/": {"internal/heart", "heart", "bench"},
		"github.com/apache/arrow":  {"internal/store"},
	} {
		for pkg, imported := range imports(t) {
			for _, other := range imported {
				if strings.HasPrefix(other, owned) && !slices.Contains(owners, folderOf(pkg)) {
					t.Errorf("%s imports %s, which is for %v", pkg, other, owners)
				}
			}
		}
	}
}

func TestSomeFoldersKnowNothingOfECGs(t *testing.T) {
	all := imports(t)
	// Each may depend on these folders alone, even by way of others.
	for folder, allowed := range map[string][]string{
		"internal/dsp": {"internal/kernel"},
		"denoise":      {"internal/kernel", "tensor"},
		"output":       {"internal/store", "internal/sys", "internal/text"},
	} {
		var follow func(chain ...string)
		follow = func(chain ...string) {
			pkg := chain[len(chain)-1]
			if folder == "output" && pkg == "tensorize" {
				return // The released API of output has the type tensorize.Layout.
			}
			if folderOf(pkg) != folder && !slices.Contains(allowed, folderOf(pkg)) {
				t.Errorf("%s may depend only on %v: %s", folder, allowed, strings.Join(chain, " → "))
				return
			}
			for _, other := range all[pkg] {
				if other, isOurs := strings.CutPrefix(other, module); isOurs {
					follow(append(chain, other)...)
				}
			}
		}
		follow(folder)
	}
}

func TestTheManualShowsTheFoldersInOrder(t *testing.T) {
	manual, err := os.ReadFile(testenv.Root() + "/docs/architecture.md")
	if err != nil {
		t.Fatal(err)
	}
	var shown []string
	for _, row := range regexp.MustCompile("(?m)^\\|`([a-z/]+)`\\|").FindAllSubmatch(manual, -1) {
		shown = append(shown, string(row[1]))
	}
	if !slices.Equal(shown, ranked) {
		t.Errorf("it shows %v, want %v", shown, ranked)
	}
}
