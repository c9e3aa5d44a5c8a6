// Package fetch downloads a PhysioNet database: in parallel, resumably, and
// verified against its SHA256SUMS.txt.
package fetch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/gofrs/flock"
	"golang.org/x/sync/errgroup"

	"github.com/ecgpipe/ecgpipe/internal/view/progress"
)

const (
	connections = 4
	// After this many files in a row fail, the fault is not theirs.
	failuresInARow = 12
	lockName       = ".fetch.lock"
)

// Options says what to download, and where to.
type Options struct {
	Database Database
	Mirror   string // as ParseMirror returns it
	Dir      string
	Limit    int // records; 0 is all files
	Progress io.Writer

	backOff, stall time.Duration // shortened by tests
}

// Result says what became of the files.
type Result struct {
	Downloaded, Present int
	Bytes               int64
	Failed              []Failure // sorted by name
}

// Failure is a file that could not be had.
type Failure struct {
	Name string
	Err  error
}

type job struct {
	*client
	root  *os.Root
	meter *progress.Meter

	mu     sync.Mutex
	result Result
	streak int
}

// Run brings the folder up to date. Files that fail are listed in the result,
// and an error means that it could not go on. Either way, the next run
// continues where this one stopped.
func Run(ctx context.Context, opts Options) (Result, error) {
	transport := http.DefaultTransport.(*http.Transport).Clone()
	// Byte ranges must count the file's own bytes.
	transport.DisableCompression, transport.MaxIdleConnsPerHost = true, connections
	defer transport.CloseIdleConnections()
	c := &client{
		http: &http.Client{Transport: transport}, isMirror: opts.Mirror != PhysioNet,
		backOff: cmp.Or(opts.backOff, 500*time.Millisecond), stall: cmp.Or(opts.stall, 30*time.Second),
		say: func(line string) { fmt.Fprintln(opts.Progress, line) },
	}
	list, err := c.findList(ctx, opts)
	if err != nil {
		return Result{}, err
	}
	var records map[string]bool
	if opts.Limit > 0 {
		if records, err = c.firstRecords(ctx, list, opts.Limit); err != nil {
			return Result{}, err
		}
	}
	if err := os.MkdirAll(opts.Dir, 0o777); err != nil {
		return Result{}, err
	}
	lock := flock.New(filepath.Join(opts.Dir, lockName))
	// Where the file system has no locks, the checksums still guard the files.
	if locked, err := lock.TryLock(); err == nil && !locked {
		return Result{}, fmt.Errorf("another fetch is writing to %s", opts.Dir)
	}
	defer func() { _, _ = lock.Unlock(), os.Remove(lock.Path()) }()
	if err := saveList(opts.Dir, list); err != nil {
		return Result{}, err
	}
	j := &job{client: c}
	if j.root, err = os.OpenRoot(opts.Dir); err != nil {
		return Result{}, err
	}
	defer func() { _ = j.root.Close() }()

	done := map[string]bool{}
	for names := list.choose(records); len(names) > 0 && err == nil; {
		err = j.downloadAll(ctx, list, names, opts.Progress)
		if opts.Limit == 0 {
			break
		}
		for _, name := range names {
			done[name] = true
		}
		names = slices.DeleteFunc(list.namedBy(j.root.FS(), names), func(name string) bool { return done[name] })
	}
	slices.SortFunc(j.result.Failed, func(a, b Failure) int { return strings.Compare(a.Name, b.Name) })
	return j.result, err
}

func (j *job) downloadAll(ctx context.Context, list *checksumList, names []string, out io.Writer) error {
	j.meter = progress.New(out, len(names), "files")
	defer j.meter.Close()
	j.say = j.meter.Println
	group, inner := errgroup.WithContext(ctx)
	group.SetLimit(connections)
	for _, name := range names {
		if inner.Err() != nil {
			break
		}
		group.Go(func() error {
			present, err := j.download(inner, name, list.sums[name])
			if inner.Err() != nil {
				return inner.Err()
			}
			j.meter.Add(1)
			return j.count(name, present, err)
		})
	}
	return cmp.Or(group.Wait(), ctx.Err())
}

// count notes a file's outcome, and returns an error if going on is pointless.
func (j *job) count(name string, present bool, err error) error {
	j.mu.Lock()
	defer j.mu.Unlock()
	switch {
	case err == nil && present:
		j.result.Present++
	case err == nil:
		j.result.Downloaded++
		j.streak = 0
	case errors.As(err, new(diskError)):
		return err
	default:
		j.result.Failed = append(j.result.Failed, Failure{name, err})
		if j.isAbsent(err) {
			break
		}
		if j.streak++; j.streak >= failuresInARow || errors.Is(err, errLongWait) {
			return fmt.Errorf("giving up for now at %s: %w", name, err)
		}
	}
	return nil
}
