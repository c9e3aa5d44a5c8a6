// Package accuracy scores package heart against the labels that public databases' authors gave their records.
// Tests hold its figures to floors, and bench/accuracy prints them.
package accuracy

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/wfdb"
)

// Half chooses among a database's records, so that some can be kept from tuning.
type Half int

// The halves are every other record, in the order of their numbers or names.
const (
	Both Half = iota
	Tuning
	HeldOut
)

func (h Half) has(place int) bool { return h == Both || (h == Tuning) == (place%2 == 0) }

// Names returns the paths, without extension, of a folder's files that have one.
func Names(dir, ext string, half Half) (names []string) {
	paths, _ := filepath.Glob(filepath.Join(dir, "*."+ext)) // the pattern is sound
	for i, path := range paths {
		if half.has(i) {
			names = append(names, strings.TrimSuffix(path, "."+ext))
		}
	}
	return names
}

// Load reads a WFDB record.
func Load(path string, opts ecg.Options) (*ecg.Recording, error) {
	record, err := wfdb.Open(os.DirFS(filepath.Dir(path)), filepath.Base(path))
	if err != nil {
		return nil, err
	}
	return ecg.Load(record, opts)
}

// Annotations reads an annotation file.
func Annotations(path string) ([]wfdb.Annotation, error) {
	content, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	file, err := wfdb.ReadAnnotations(bytes.NewReader(content))
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return file.List, nil
}

// Each scores the items on all cores, and returns the results in their order.
func Each[Item, Result any](items []Item, score func(Item) (Result, error)) ([]Result, error) {
	var tasks errgroup.Group
	tasks.SetLimit(runtime.GOMAXPROCS(0))
	results := make([]Result, len(items))
	for i, item := range items {
		tasks.Go(func() (err error) {
			results[i], err = score(item)
			return err
		})
	}
	return results, tasks.Wait()
}

// Share is a count of cases out of a number.
type Share struct{ Count, Of int }

// Add counts a case.
func (s *Share) Add(holds bool) {
	if s.Of++; holds {
		s.Count++
	}
}

// Percent is NaN for no cases.
func (s Share) Percent() float64 { return 100 * float64(s.Count) / float64(s.Of) }

func (s Share) String() string { return fmt.Sprintf("%.2f%% (%d of %d)", s.Percent(), s.Count, s.Of) }
