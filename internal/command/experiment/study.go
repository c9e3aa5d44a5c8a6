package experiment

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/internal/sys/atomicfile"
	"github.com/ecgpipe/ecgpipe/internal/sys/shard"
	"github.com/ecgpipe/ecgpipe/internal/text"
)

// Study is a grid and those of its rows that have been computed.
type Study struct {
	grid    Grid
	path    string
	lines   []string  // by position in the grid; empty where missing
	outputs []float64 // likewise
	inCSV   int       // how many of the rows the CSV file holds
}

func (s *Study) parts() string { return s.path + partsSuffix }

// Open returns the study at path as far as it has come, and writes nothing.
func Open(path string) (*Study, error) {
	grid, err := storedGrid(path)
	if err != nil {
		return nil, err
	}
	if grid == nil {
		return nil, fmt.Errorf("no study has been started at %s", path)
	}
	s := &Study{grid: *grid, path: path}
	return s, s.load()
}

// storedGrid returns the settings of the study at path, or nil if there is none.
// A finished study needs no settings file: its rows say it all.
func storedGrid(path string) (*Grid, error) {
	if grid, err := readSettings(path + partsSuffix); grid != nil || err != nil {
		return grid, err
	}
	var grid Grid
	if err := readCSV(path, func(r row) error { grid.include(r); return nil }); err != nil || grid.Trials == 0 {
		return nil, err
	}
	grid, err := grid.Normalize()
	if err != nil {
		return nil, fmt.Errorf("%s is damaged: %w", path, err)
	}
	return &grid, nil
}

// checkSettings refuses to put rows of different studies in one place.
func (s *Study) checkSettings(stored *Grid, extend bool) error {
	if stored == nil || s.grid.covers(*stored) && (extend || stored.covers(s.grid)) {
		return nil
	}
	var differences []string
	ours := s.grid.flags()
	for i, theirs := range stored.flags() {
		if theirs != ours[i] {
			differences = append(differences, theirs+", not "+ours[i])
		}
	}
	advice := fmt.Sprintf("Choose another file, or delete it and any %s to start again.", s.parts())
	if s.grid.covers(*stored) {
		advice = "Add --extend to compute only what is new, or choose another file."
	}
	return fmt.Errorf("%s was started with other settings: %s.\n%s", s.path, strings.Join(differences, "; "), advice)
}

// claim records the study's settings, in place of those that were stored if it extends them.
func (s *Study) claim(extend bool) error {
	err := writeSettings(s.parts(), s.grid, (*atomicfile.File).CommitNew)
	if !errors.Is(err, fs.ErrExist) {
		return err
	}
	stored, err := readSettings(s.parts())
	if err == nil {
		err = s.checkSettings(stored, extend)
	}
	if err != nil || stored != nil && stored.covers(s.grid) {
		return err
	}
	return writeSettings(s.parts(), s.grid, (*atomicfile.File).Commit)
}

// load adds the rows on disk. The CSV file is read last: a process that removes
// the journals has written it first.
func (s *Study) load() error {
	if s.lines == nil {
		rows := s.grid.trialCount() * len(s.grid.Methods)
		s.lines, s.outputs = make([]string, rows), make([]float64, rows)
	}
	if err := readJournals(s.parts(), func(r row) { s.add(r) }); err != nil {
		return err
	}
	s.inCSV = 0
	seen := make([]bool, len(s.lines))
	return readCSV(s.path, func(r row) error {
		position, ok := s.add(r)
		if !ok || seen[position] {
			return errors.New("this row is a repeat, or belongs to a study with other settings")
		}
		seen[position] = true
		s.inCSV++
		return nil
	})
}

func (s *Study) add(r row) (position int, ok bool) {
	if position, ok = s.grid.position(r); ok {
		s.lines[position], s.outputs[position] = r.line, r.output
	}
	return position, ok
}

// missing returns the methods that the ith trial still lacks.
func (s *Study) missing(i int) (methods []string) {
	for m, method := range s.grid.Methods {
		if s.lines[i*len(s.grid.Methods)+m] == "" {
			methods = append(methods, method)
		}
	}
	return methods
}

// Complete reports whether every row of the grid is there.
func (s *Study) Complete() bool { return !slices.Contains(s.lines, "") }

// Status says how far the study has come, and which of so many shards have work left.
func (s *Study) Status(shards int) string {
	done, total := 0, s.grid.trialCount()
	var unfinished []int
	for i := range total {
		if s.missing(i) == nil {
			done++
		} else if shards > 1 {
			unfinished = append(unfinished, shard.Owner(s.grid.trial(i).String(), shards))
		}
	}
	status := fmt.Sprintf("%s: %s of %s done", s.path, text.Thousands(done), text.Count(total, "trial"))
	if unfinished != nil {
		status += "; shards with work left: " + join(sortedSet(unfinished))
	}
	return status
}

func (s *Study) requireComplete() error {
	if s.Complete() {
		return nil
	}
	return fmt.Errorf("%s; tables and plots need them all", s.Status(1))
}

// Save writes the CSV file of a complete study, unless it is there already.
// Shards that finish together may each do so: they write the same bytes.
func (s *Study) Save() error {
	if err := s.requireComplete(); err != nil || s.inCSV == len(s.lines) {
		return err
	}
	err := atomicfile.Write(s.path, func(w io.Writer) error {
		_, err := fmt.Fprintln(w, header)
		for lines := showingTypes(s.lines); len(lines) > 0 && err == nil; lines = lines[1:] {
			_, err = fmt.Fprintln(w, lines[0])
		}
		return err
	})
	if err == nil {
		s.inCSV = len(s.lines)
	}
	return err
}
