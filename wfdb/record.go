package wfdb

import (
	"errors"
	"fmt"
	"io/fs"
	"path"
	"strings"
)

// Record is an opened record. It holds no file open, so it needs no closing,
// and it is safe for concurrent use.
//
// Its Header is complete: Name is that of the header's file, Frames is the true
// length, and a multi-segment record has the Signals of its layout.
type Record struct {
	Header

	fsys   fs.FS
	dir    string
	recall *recall // shared with its segments
}

// Open reads the header of the record at name, with or without ".hea". Every
// file that the header names must lie inside fsys.
func Open(fsys fs.FS, name string) (*Record, error) {
	r, err := openHeader(fsys, name)
	if err != nil {
		return nil, err
	}
	if len(r.Segments) > 0 {
		err = r.adoptLayout()
	} else if r.Frames == 0 {
		err = r.measure()
	}
	if err != nil {
		return nil, err
	}
	return r, nil
}

func openHeader(fsys fs.FS, name string) (*Record, error) {
	file := name
	if ext := path.Ext(name); strings.EqualFold(ext, headerExt) {
		name = strings.TrimSuffix(name, ext)
	} else {
		file += headerExt
	}
	f, size, err := openRegular(fsys, file)
	if errors.Is(err, fs.ErrNotExist) {
		file, _ = findHeader(fsys, name)
		f, size, err = openRegular(fsys, file)
	}
	if err != nil {
		return nil, err
	}
	defer func() { _ = f.Close() }()
	file = path.Base(file)
	if size > maxHeaderBytes {
		return nil, fmt.Errorf("%s: %w", file, errHeaderSize)
	}
	header, err := ParseHeader(f)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", file, err)
	}
	for i, warning := range header.Warnings {
		header.Warnings[i] = file + ": " + warning
	}
	header.Name = path.Base(name)
	return &Record{Header: *header, fsys: fsys, dir: path.Dir(name), recall: new(recall)}, nil
}

// measure takes the length from the shortest signal file.
func (r *Record) measure() error {
	measured := false
	for _, group := range r.groups() {
		file, err := r.openGroup(group)
		if err != nil {
			return err
		}
		frames, err := file.length()
		file.close()
		if err != nil {
			return err
		}
		if !measured || frames < r.Frames {
			r.Frames, measured = min(frames, maxFrames), true
		}
	}
	return nil
}

// openRegular looks before it opens, because opening a pipe waits for ever.
func openRegular(fsys fs.FS, name string) (fs.File, int64, error) {
	info, err := fs.Stat(fsys, name)
	if err != nil {
		return nil, 0, fileError(name, err)
	}
	if !info.Mode().IsRegular() {
		return nil, 0, fmt.Errorf("%s is not a regular file", path.Base(name))
	}
	f, err := fsys.Open(name)
	if err != nil {
		return nil, 0, fileError(name, err)
	}
	return f, info.Size(), nil
}

// fileError names a file by its last element, so that the message is the same
// wherever the folder lies.
func fileError(name string, err error) error {
	if errors.Is(err, fs.ErrNotExist) {
		err = fs.ErrNotExist
	} else if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return fmt.Errorf("%s: %w", path.Base(name), err)
}
