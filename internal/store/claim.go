package store

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/internal/sys/atomicfile"
)

// Check reports, without writing anything, whether the run may use dir.
func (c Claim) Check(dir string) error { return c.check(dir, c.Replaces(dir)) }

func (c Claim) check(dir string, overwrite bool) error {
	// Tables are looked at first: if another shard has just begun, its manifest is older than its parts.
	occupied := refuseOccupiedTables(dir, c.Manifest)
	existing, err := ReadManifest(dir)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return occupied
	case errors.Is(err, ErrNoRun):
		return fmt.Errorf("%w; choose another folder", err)
	case err != nil || overwrite || c.Conflict == nil:
		return err
	}
	return c.Conflict(existing)
}

func refuseOccupiedTables(dir string, wanted Manifest) error {
	for _, table := range wanted.tables() {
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

// Claim is a run's wish for a folder.
type Claim struct {
	Manifest  Manifest
	Records   []string                    // of all shards
	Conflict  func(stored Manifest) error // refuses to go on with another run; nil accepts any
	Outdated  func(stored Manifest) bool  // has the same run begin anew; may be nil
	Overwrite bool
	Ticket    Ticket // overwrites while it is valid
}

// Replaces reports whether the claim will erase the run in dir, if there is one.
func (c Claim) Replaces(dir string) bool { return c.Overwrite || c.Ticket.Valid(dir) }

// take makes the folder that of the claim's run, and locks it against being
// replaced. then runs before anything that other shards can see has changed.
func (c Claim) take(ctx context.Context, held *locks, then func() error) error {
	dir := held.dir
	if err := c.Check(dir); err != nil {
		return err
	}
	if err := os.MkdirAll(filepath.Join(dir, stateDir), 0o777); err != nil {
		return err
	}
	return held.alone(ctx, func() error {
		stored, err := ReadManifest(dir)
		if c.Replaces(dir) || err == nil && c.Outdated != nil && c.Outdated(stored) {
			if err := replaceRun(dir, c.Manifest); err != nil {
				return err
			}
		}
		if err := held.take("folder", false); err != nil {
			return err
		}
		if err := createManifest(dir, c.Manifest); err != nil {
			return err
		}
		// Another process may have been first.
		if err := c.check(dir, false); err != nil {
			return err
		}
		for _, table := range c.Manifest.tables() {
			if err := os.MkdirAll(filepath.Join(dir, table), 0o777); err != nil {
				return err
			}
		}
		if err := then(); err != nil {
			return err
		}
		if err := noteVersions(dir, c.Manifest); err != nil {
			return err
		}
		return savePlan(dir, makePlan(c.Records, c.Manifest.outline().Shards))
	})
}

// Prepare sets up dir for shards that will start later.
func (c Claim) Prepare(ctx context.Context, dir string) error {
	held := locks{dir: dir}
	defer held.release()
	return c.take(ctx, &held, func() error { return nil })
}

// noteVersions brings the manifest to today's format and analysis, and adds the program that is about to write.
func noteVersions(dir string, now Manifest) error {
	m, err := ReadManifest(dir)
	isKnown, isOlder := slices.Contains(m.ProgramVersions, now.ProgramVersion), m.AnalysisVersion < now.AnalysisVersion
	if err != nil || m.FormatVersion == FormatVersion && isKnown && !isOlder {
		return err
	}
	if m = m.stamped(); !isKnown {
		m.ProgramVersions = append(m.ProgramVersions, now.ProgramVersion)
	}
	if isOlder { // The run is unfinished until every shard has brought its rows up to date.
		m.AnalysisVersion = now.AnalysisVersion
		for index := range m.outline().Shards {
			if err := removeFile(donePath(dir, index)); err != nil {
				return err
			}
		}
	}
	return atomicfile.Write(filepath.Join(dir, manifestName), writeJSON(m))
}

func createManifest(dir string, m Manifest) error {
	path := filepath.Join(dir, manifestName)
	if _, err := os.Stat(path); err == nil {
		return nil
	}
	file, err := atomicfile.Create(path)
	if err != nil {
		return err
	}
	defer file.Discard()
	if err := writeJSON(m.stamped())(file); err != nil {
		return err
	}
	if err := file.CommitNew(); !errors.Is(err, fs.ErrExist) {
		return err
	}
	return nil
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
