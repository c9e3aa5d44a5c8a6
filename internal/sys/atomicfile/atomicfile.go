// Package atomicfile writes files that appear whole or not at all.
package atomicfile

import (
	"bufio"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

const tempSuffix = ".ecgpipe-tmp"

// File collects its content under a temporary name that starts with a dot.
// It has no Close, so a library that closes its output cannot end it early.
type File struct {
	path   string
	temp   *os.File
	buffer *bufio.Writer
}

// Create starts the file that Commit will put at path.
func Create(path string) (*File, error) { return CreateVia(filepath.Dir(path), path) }

// CreateVia is Create with the temporary file in another folder of the same file system.
func CreateVia(scratch, path string) (*File, error) {
	name := "." + filepath.Base(path) + "." + rand.Text()[:10] + tempSuffix
	temp, err := os.OpenFile(filepath.Join(scratch, name), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return nil, writeError(path, err)
	}
	return &File{path: path, temp: temp, buffer: bufio.NewWriterSize(temp, 1<<16)}, nil
}

// Target returns the name of the file that a temporary name stands for.
func Target(tempName string) (name string, ok bool) {
	rest, ok := strings.CutSuffix(tempName, tempSuffix)
	last := strings.LastIndexByte(rest, '.')
	if !ok || last < 1 || rest[0] != '.' {
		return "", false
	}
	return rest[1:last], true
}

func (f *File) Write(p []byte) (int, error) {
	n, err := f.buffer.Write(p)
	return n, writeError(f.path, err)
}

// Err returns the first error that Write met.
func (f *File) Err() error {
	_, err := f.Write(nil)
	return err
}

// Commit puts the file in place, replacing what is there.
func (f *File) Commit() error {
	return f.finish(os.Rename)
}

// CommitNew puts the file in place unless one is there, in which case the
// error matches fs.ErrExist. Of several processes that try, one succeeds.
func (f *File) CommitNew() error {
	return f.finish(func(from, to string) error {
		err := os.Link(from, to)
		if err == nil || errors.Is(err, fs.ErrExist) {
			return err
		}
		// FAT and some network mounts have no hard links.
		if _, err := os.Lstat(to); err == nil {
			return fs.ErrExist
		}
		return os.Rename(from, to)
	})
}

// Discard drops the content. After a commit it does nothing.
func (f *File) Discard() {
	_ = f.temp.Close()
	_ = os.Remove(f.temp.Name())
}

// Sync puts the content on the disk, so that a commit cannot fail for want of room.
func (f *File) Sync() error {
	if err := f.buffer.Flush(); err != nil {
		return writeError(f.path, err)
	}
	return writeError(f.path, f.temp.Sync())
}

func (f *File) finish(move func(from, to string) error) error {
	defer f.Discard()
	if err := f.Sync(); err != nil {
		return err
	}
	if err := f.temp.Close(); err != nil {
		return writeError(f.path, err)
	}
	if err := move(f.temp.Name(), f.path); err != nil {
		return writeError(f.path, err)
	}
	// Syncing the folder keeps commits in order across a power cut. Windows cannot.
	if dir, err := os.Open(filepath.Dir(f.path)); err == nil {
		_ = dir.Sync()
		_ = dir.Close()
	}
	return nil
}

// Write creates or replaces path with what fill writes. On an error, path is as it was.
func Write(path string, fill func(io.Writer) error) error {
	file, err := Create(path)
	if err != nil {
		return err
	}
	defer file.Discard()
	if err := fill(file); err != nil {
		return err
	}
	return file.Commit()
}

// writeError names the file that the user knows, not the temporary one.
func writeError(path string, err error) error {
	if err == nil {
		return nil
	}
	if cause := errors.Unwrap(err); cause != nil {
		err = cause
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}
