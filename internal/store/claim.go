package store

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/gofrs/flock"

	"github.com/ecgpipe/ecgpipe/internal/atomicfile"
)

var allTables = []string{recordsTable, Whole, Windows}

// locks are held by the operating system, so a killed process leaves none behind.
type locks struct {
	dir         string
	held        []*flock.Flock
	unsupported error
}

func (l *locks) take(name string, exclusive bool) error {
	lock := flock.New(filepath.Join(l.dir, stateDir, name+".lock"), flock.SetFlag(os.O_CREATE|os.O_RDWR), flock.SetPermissions(0o666))
	try := lock.TryRLock
	if exclusive {
		try = lock.TryLock
	}
	switch taken, err := try(); {
	case errors.Is(err, fs.ErrPermission):
		return err
	case err != nil:
		l.unsupported = err
	case !taken:
		return fmt.Errorf("%s is in use by another run; wait for it to end, or choose another folder", l.dir)
	default:
		l.held = append(l.held, lock)
	}
	return nil
}

func (l *locks) release() {
	for _, lock := range l.held {
		_ = lock.Close()
	}
	l.held = nil
}

// Check reports, without writing anything, whether a run may use dir.
func Check(dir string, wanted Manifest, overwrite bool) error {
	// Tables are looked at first: if another shard has just begun, its manifest is older than its parts.
	occupied := refuseOccupiedTables(dir)
	existing, err := readManifest(dir)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return occupied
	case errors.Is(err, ErrNoRun):
		return fmt.Errorf("%w; choose another folder", err)
	case err != nil || overwrite:
		return err
	}
	if lines := existing.differences(wanted); len(lines) > 0 {
		return fmt.Errorf("%s holds a run with other settings:\n  %s\nchoose another folder, or replace that run with --overwrite",
			dir, strings.Join(lines, "\n  "))
	}
	return nil
}

func refuseOccupiedTables(dir string) error {
	for _, table := range allTables {
		names, err := listNames(filepath.Join(dir, table))
		if err != nil {
			return fmt.Errorf("cannot use %s for the output: %w", dir, err)
		}
		for _, name := range names {
			if !strings.HasPrefix(name, ".") {
				return fmt.Errorf("%s is in the way, and no %s says that it is ours; choose another folder",
					filepath.Join(dir, table, name), manifestName)
			}
		}
	}
	return nil
}

// claim makes dir the folder of the wanted run, and locks it against being replaced.
func claim(held *locks, wanted Manifest, overwrite bool) error {
	dir := held.dir
	if err := Check(dir, wanted, overwrite); err != nil {
		return err
	}
	if err := os.MkdirAll(filepath.Join(dir, stateDir), 0o777); err != nil {
		return err
	}
	if err := held.take("folder", overwrite); err != nil {
		return err
	}
	if overwrite {
		if err := removeRun(dir); err != nil {
			return err
		}
	}
	if err := createManifest(dir, wanted); err != nil {
		return err
	}
	// Another process may have been first.
	if err := Check(dir, wanted, false); err != nil {
		return err
	}
	for _, table := range append([]string{recordsTable}, wanted.Settings.Layouts...) {
		if err := os.MkdirAll(filepath.Join(dir, table), 0o777); err != nil {
			return err
		}
	}
	return nil
}

// Prepare sets up dir for shards that will start later.
func Prepare(dir string, wanted Manifest, records []string, overwrite bool) error {
	held := locks{dir: dir}
	defer held.release()
	if err := claim(&held, wanted, overwrite); err != nil {
		return err
	}
	return savePlan(dir, makePlan(records, wanted.Settings.Shards))
}

func createManifest(dir string, m Manifest) error {
	path := filepath.Join(dir, manifestName)
	if _, err := os.Stat(path); err == nil {
		return nil
	}
	m.FormatVersion, m.Program = FormatVersion, programName
	file, err := atomicfile.Create(path)
	if err != nil {
		return err
	}
	defer file.Discard()
	if err := writeJSON(m)(file); err != nil {
		return err
	}
	if err := file.CommitNew(); !errors.Is(err, fs.ErrExist) {
		return err
	}
	return nil
}

// removeRun deletes our files and no others, in an order that leaves a sound,
// unfinished run if it is cut short.
func removeRun(dir string) error {
	err := removeFiles(filepath.Join(dir, stateDir), func(name string, _ bool) bool { return filepath.Ext(name) == ".json" })
	if err != nil {
		return err
	}
	for _, table := range allTables {
		if err := removeParts(dir, table, func(partID, bool) bool { return true }); err != nil {
			return err
		}
		_ = os.Remove(filepath.Join(dir, table)) // stays if it holds somebody's files
	}
	return removeFile(filepath.Join(dir, manifestName))
}

func removeParts(dir, table string, doomed func(part partID, temporary bool) bool) error {
	return removeFiles(filepath.Join(dir, table), func(name string, temporary bool) bool {
		part, ours := parsePartName(name)
		return ours && doomed(part, temporary)
	})
}

// removeFiles asks about a temporary file under the name that it stands for.
func removeFiles(dir string, doomed func(name string, temporary bool) bool) error {
	names, err := listNames(dir)
	for _, name := range names {
		target, temporary := atomicfile.Target(name)
		if !temporary {
			target = name
		}
		if doomed(target, temporary) {
			err = errors.Join(err, removeFile(filepath.Join(dir, name)))
		}
	}
	return err
}

func removeFile(path string) error {
	if err := os.Remove(path); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}
