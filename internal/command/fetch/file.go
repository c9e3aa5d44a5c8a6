package fetch

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"hash"
	"io"
	"io/fs"
	"os"
	"path"
)

const maxFileBytes = 64e9

// hidden names a companion of a file that no search for records takes up.
func hidden(name, suffix string) string {
	return path.Join(path.Dir(name), "."+path.Base(name)+suffix)
}

// partFile is a download under way, with the hash of what it holds.
type partFile struct {
	file     *os.File
	hash     hash.Hash
	size     int64
	received int64
}

func (p *partFile) held() int64 { return p.size }

func (p *partFile) Write(data []byte) (int, error) {
	n, err := p.file.Write(data)
	p.hash.Write(data[:n])
	p.size += int64(n)
	p.received += int64(n)
	return n, err
}

func (p *partFile) restart() error {
	p.hash.Reset()
	p.size = 0
	_, err := p.file.Seek(0, io.SeekStart)
	if err = errors.Join(err, p.file.Truncate(0)); err != nil {
		return diskError{err}
	}
	return nil
}

// continues leaves the question to the checksum.
func (p *partFile) continues(edition) bool { return true }

func (p *partFile) is(sum digest) bool { return digest(p.hash.Sum(nil)) == sum }

// download puts a file in place only once it matches its checksum.
func (j *job) download(ctx context.Context, name string, sum digest) (present bool, err error) {
	existing, err := j.hashOf(name)
	if err == nil && existing == sum {
		return true, nil
	}
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return false, err
	}
	differs, partName := err == nil, hidden(name, ".part")
	part, err := j.openPart(partName)
	if err != nil {
		return false, diskError{err}
	}
	err = j.complete(ctx, name, part, sum)
	j.mu.Lock()
	j.result.Bytes += part.received
	j.mu.Unlock()
	if closeErr := part.file.Close(); err == nil && closeErr != nil {
		err = diskError{closeErr}
	}
	if err != nil {
		if part.size == 0 {
			_ = j.root.Remove(partName)
		}
		return false, err
	}
	if differs {
		err = j.setAside(name)
	}
	if err == nil {
		err = j.root.Rename(partName, name)
	}
	if err != nil {
		return false, diskError{err}
	}
	return false, nil
}

func (j *job) hashOf(name string) (digest, error) {
	info, err := j.root.Stat(name)
	if err != nil {
		return digest{}, err
	}
	if !info.Mode().IsRegular() {
		return digest{}, errors.New("something that is no file is in its place")
	}
	file, err := j.root.Open(name)
	if err != nil {
		return digest{}, err
	}
	defer func() { _ = file.Close() }()
	h := sha256.New()
	_, err = io.Copy(h, file)
	return digest(h.Sum(nil)), err
}

func (j *job) openPart(name string) (*partFile, error) {
	if err := j.root.MkdirAll(path.Dir(name), 0o777); err != nil {
		return nil, err
	}
	file, err := j.root.OpenFile(name, os.O_RDWR|os.O_CREATE, 0o666)
	if err != nil {
		return nil, err
	}
	part := &partFile{file: file, hash: sha256.New()}
	if part.size, err = io.Copy(part.hash, file); err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return part, nil
}

func (j *job) complete(ctx context.Context, name string, part *partFile, sum digest) error {
	return j.retry(ctx, name, part, func() (err error) {
		if !part.is(sum) {
			err = j.get(ctx, name, part, maxFileBytes)
		}
		switch {
		case part.is(sum):
			return nil
		case err == nil:
			return errors.Join(errChecksum, part.restart())
		}
		return err
	})
}

// setAside keeps a file that differs from the database's, as somebody may have edited it.
func (j *job) setAside(name string) error {
	for n := 1; ; n++ {
		kept := hidden(name, fmt.Sprint(".old", n))
		if _, err := j.root.Lstat(kept); err != nil {
			j.say(fmt.Sprintf("%s did not match its checksum and is kept as %s", name, kept))
			return j.root.Rename(name, kept)
		}
	}
}
