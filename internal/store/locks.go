package store

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"
)

// locks are held by the operating system, so a killed process leaves none behind.
type locks struct {
	dir         string
	held        []*flock.Flock
	unsupported error
}

func (l *locks) open(name string) *flock.Flock {
	path := filepath.Join(l.dir, stateDir, name+".lock")
	return flock.New(path, flock.SetFlag(os.O_CREATE|os.O_RDWR), flock.SetPermissions(0o666))
}

func (l *locks) take(name string, exclusive bool) error {
	lock := l.open(name)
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

// alone runs a step that touches what all shards share, once no other shard is in such a step.
func (l *locks) alone(ctx context.Context, step func() error) error {
	lock := l.open("shared")
	defer func() { _ = lock.Close() }()
	// Where there are no locks, take has said so.
	if _, err := lock.TryLockContext(ctx, 20*time.Millisecond); err != nil && ctx.Err() != nil {
		return err
	}
	return step()
}

func (l *locks) release() {
	for _, lock := range l.held {
		_ = lock.Close()
	}
	l.held = nil
}
