package experiment

import (
	"bufio"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/ecgpipe/ecgpipe/internal/sys/atomicfile"
)

// A study's CSV file appears only when it is whole. Until then its rows lie in
// a folder beside it: the settings, which the first process creates by link(2),
// and a journal for each process, which no other writes to. That needs no lock
// and no shared append, neither of which NFS promises.
const (
	partsSuffix   = ".parts"
	settingsName  = "settings.json"
	journalSuffix = ".journal"
	syncInterval  = 30 * time.Second
)

type settingsFile struct {
	FormatVersion int `json:"format_version"`
	Grid
}

// readSettings returns nil if there are none.
func readSettings(parts string) (*Grid, error) {
	path := filepath.Join(parts, settingsName)
	content, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	var stored settingsFile
	if err := json.Unmarshal(content, &stored); err != nil {
		return nil, fmt.Errorf("%s is damaged: %w", path, err)
	}
	if stored.FormatVersion != formatVersion {
		return nil, fmt.Errorf("%s has format version %d, where this program reads %d",
			path, stored.FormatVersion, formatVersion)
	}
	grid, err := stored.Normalize()
	if err != nil {
		return nil, fmt.Errorf("%s is damaged: %w", path, err)
	}
	return &grid, nil
}

// writeSettings stores the grid by commit, which is Commit or CommitNew.
func writeSettings(parts string, g Grid, commit func(*atomicfile.File) error) error {
	if err := os.MkdirAll(parts, 0o777); err != nil {
		return err
	}
	file, err := atomicfile.Create(filepath.Join(parts, settingsName))
	if err != nil {
		return err
	}
	defer file.Discard()
	if err := json.NewEncoder(file).Encode(settingsFile{formatVersion, g}); err != nil {
		return err
	}
	return commit(file)
}

// eachLine passes on the lines of a file, from number 1, but not a last one
// that was cut short. A file that does not exist has none.
func eachLine(path string, visit func(number int, line string) error) error {
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	defer func() { _ = file.Close() }()
	reader := bufio.NewReader(file)
	for number := 1; ; number++ {
		line, err := reader.ReadString('\n')
		if err == io.EOF && (number > 1 || line == "") {
			return nil
		} else if err != nil && err != io.EOF {
			return err
		}
		if err := visit(number, strings.TrimRight(line, "\r\n")); err != nil {
			return err
		}
	}
}

func readCSV(path string, visit func(row) error) error {
	return eachLine(path, func(number int, line string) error {
		if number == 1 {
			if line != header {
				return fmt.Errorf("%s exists and does not hold a study; choose another file", path)
			}
			return nil
		}
		r, err := parseRow(line)
		if err == nil {
			err = visit(r)
		}
		if err != nil {
			return fmt.Errorf("%s, line %d: %w", path, number, err)
		}
		return nil
	})
}

// journal collects one process's rows. Each line starts with its checksum, so a
// line torn by a kill, or read from another host while in flight, is passed over.
type journal struct {
	file   *os.File
	synced time.Time
}

func checksum(line string) string { return fmt.Sprintf("%08x", crc32.ChecksumIEEE([]byte(line))) }

func createJournal(parts string) (*journal, error) {
	file, err := os.OpenFile(filepath.Join(parts, rand.Text()+journalSuffix), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	return &journal{file, time.Now()}, err
}

func (j *journal) add(r row) error {
	if _, err := j.file.WriteString(checksum(r.line) + " " + r.line + "\n"); err != nil {
		return err
	}
	if time.Since(j.synced) < syncInterval {
		return nil
	}
	j.synced = time.Now()
	return j.file.Sync()
}

func (j *journal) close() error { return errors.Join(j.file.Sync(), j.file.Close()) }

func readJournals(parts string, visit func(row)) error {
	entries, err := os.ReadDir(parts)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	for _, entry := range entries {
		if !strings.HasSuffix(entry.Name(), journalSuffix) {
			continue
		}
		err := eachLine(filepath.Join(parts, entry.Name()), func(_ int, line string) error {
			sum, line, _ := strings.Cut(line, " ")
			if r, err := parseRow(line); err == nil && sum == checksum(line) {
				visit(r)
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// removeParts removes our own files from the folder, and the folder if that empties it.
// The settings go last, so that an interrupted removal leaves a valid folder.
func removeParts(parts string) {
	entries, _ := os.ReadDir(parts)
	for _, entry := range entries {
		if _, temporary := atomicfile.Target(entry.Name()); temporary || strings.HasSuffix(entry.Name(), journalSuffix) {
			_ = os.Remove(filepath.Join(parts, entry.Name()))
		}
	}
	_ = os.Remove(filepath.Join(parts, settingsName))
	_ = os.Remove(parts)
}
