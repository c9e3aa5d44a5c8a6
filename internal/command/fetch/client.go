package fetch

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/ecgpipe/ecgpipe/internal/text"
)

const (
	attempts    = 6 // in a row that bring no new bytes
	longestWait = 10 * time.Minute
)

var (
	errNotFound = errors.New("not found on the server (404)")
	errClosed   = errors.New("only open databases can be fetched")
	errCut      = errors.New("the connection ended before the file did")
	errChecksum = errors.New("what arrived does not match its checksum")
	errLongWait = errors.New("the server asks for a long pause")
)

// final is an error that another try would not mend.
type final struct{ error }

func (f final) Unwrap() error { return f.error }

// diskError is a failure on this machine, which the other files would meet too.
type diskError struct{ error }

func (d diskError) Unwrap() error { return d.error }

// sink receives a file, perhaps over several requests.
type sink interface {
	io.Writer
	held() int64
	restart() error
	// continues learns which edition of the file arrives, and reports whether what is held may be its start.
	continues(edition) bool
}

// edition is what a response tells of the whole file.
type edition struct {
	Size     int64 // -1 if unknown
	Tag      string
	Modified string
	Distinct bool // any change to the file would have changed Tag or Modified
}

func editionOf(response *http.Response) edition {
	header := response.Header
	e := edition{Size: response.ContentLength, Tag: header.Get("ETag"), Modified: header.Get("Last-Modified")}
	if response.StatusCode == http.StatusPartialContent {
		var first, last int64
		if _, err := fmt.Sscanf(header.Get("Content-Range"), "bytes %d-%d/%d", &first, &last, &e.Size); err != nil {
			e.Size = -1
		}
	}
	modified, modifiedErr := http.ParseTime(e.Modified)
	now, nowErr := http.ParseTime(header.Get("Date"))
	e.Distinct = strings.HasPrefix(e.Tag, `"`) || modifiedErr == nil && nowErr == nil && now.After(modified)
	return e
}

type client struct {
	http           *http.Client
	base           string
	isMirror       bool
	backOff, stall time.Duration
	say            func(line string)

	mu        sync.Mutex
	notBefore time.Time // a server that asks one connection to wait means all of them
}

// isAbsent reports whether an error means that the server lacks a file.
// Object stores answer 403 for that, while PhysioNet means by it that we should stop.
func (c *client) isAbsent(err error) bool {
	return errors.Is(err, errNotFound) || c.isMirror && errors.Is(err, errClosed)
}

// retry repeats try with growing pauses. A try that got further into dst does not count.
func (c *client) retry(ctx context.Context, name string, dst sink, try func() error) error {
	var pause time.Duration
	furthest := dst.held()
	for failures := 0; ; {
		if err := c.wait(ctx, pause); err != nil {
			return err
		}
		err := try()
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if err == nil || errors.As(err, new(final)) || errors.As(err, new(diskError)) {
			return err
		}
		if failures++; dst.held() > furthest {
			failures, furthest = 1, dst.held()
		}
		if failures == attempts {
			return fmt.Errorf("%w (tried %d times)", err, attempts)
		}
		pause = c.backOff << (failures - 1)
		pause += rand.N(pause/2 + 1)
		c.say(text.Printable(fmt.Sprintf("%s: %v; trying again", name, err)))
	}
}

// wait sleeps for the pause, and on for as long as the server has asked.
func (c *client) wait(ctx context.Context, pause time.Duration) error {
	for {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(pause):
		}
		c.mu.Lock()
		pause = time.Until(c.notBefore)
		c.mu.Unlock()
		if pause <= 0 {
			return nil
		}
	}
}

// get makes one request for what dst still lacks.
func (c *client) get(ctx context.Context, name string, dst sink, limit int64) error {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	stalled := fmt.Errorf("the server sent nothing for %v", c.stall)
	watchdog := time.AfterFunc(c.stall, func() { cancel(stalled) })
	defer watchdog.Stop()
	err := c.request(ctx, name, dst, limit, func() { watchdog.Reset(c.stall) })
	if err != nil && errors.Is(context.Cause(ctx), stalled) {
		return stalled
	}
	if urlErr, ok := errors.AsType[*url.Error](err); ok {
		return urlErr.Err
	}
	return err
}

func (c *client) request(ctx context.Context, name string, dst sink, limit int64, alive func()) error {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, c.base+(&url.URL{Path: "/" + name}).EscapedPath(), nil)
	if err != nil {
		return final{err}
	}
	request.Header.Set("User-Agent", "ecgpipe/"+text.ProgramVersion())
	if dst.held() > 0 {
		request.Header.Set("Range", fmt.Sprintf("bytes=%d-", dst.held()))
	}
	response, err := c.http.Do(request)
	if err != nil {
		return err
	}
	defer func() { _ = response.Body.Close() }()
	if err := c.accept(response, dst); err != nil {
		return err
	}
	tooLarge := final{fmt.Errorf("the file is over the limit of %s", text.Bytes(float64(limit)))}
	if response.ContentLength > limit-dst.held() {
		return tooLarge
	}
	buffer := make([]byte, 32<<10)
	for {
		n, err := response.Body.Read(buffer)
		if int64(n) > limit-dst.held() {
			return tooLarge
		}
		if _, err := dst.Write(buffer[:n]); err != nil {
			return diskError{err}
		}
		alive()
		switch {
		case errors.Is(err, io.EOF) && dst.held() >= editionOf(response).Size: // a server may send less than was asked
			return nil
		case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
			return errCut
		case err != nil:
			return err
		}
	}
}

// accept readies dst for the response's body, or says why there is none.
func (c *client) accept(response *http.Response, dst sink) error {
	refusal := fmt.Errorf("the server answers %d %s", response.StatusCode, http.StatusText(response.StatusCode))
	switch status := response.StatusCode; {
	case status == http.StatusOK:
		dst.continues(editionOf(response))
		return dst.restart()
	case status == http.StatusPartialContent && dst.continues(editionOf(response)) &&
		strings.HasPrefix(response.Header.Get("Content-Range"), fmt.Sprintf("bytes %d-", dst.held())):
		return nil
	case status == http.StatusPartialContent, status == http.StatusRequestedRangeNotSatisfiable:
		return errors.Join(errors.New("the server cannot continue the file"), dst.restart())
	case status == http.StatusNotFound:
		return final{errNotFound}
	case status == http.StatusUnauthorized, status == http.StatusForbidden:
		return final{fmt.Errorf("%w; %w", refusal, errClosed)}
	case status == http.StatusTooManyRequests, status == http.StatusServiceUnavailable:
		pause := max(c.backOff, retryAfter(response.Header.Get("Retry-After")))
		if pause > longestWait {
			return final{fmt.Errorf("%w (%v)", errLongWait, pause.Round(time.Second))}
		}
		c.mu.Lock()
		defer c.mu.Unlock()
		if until := time.Now().Add(pause); until.After(c.notBefore) {
			c.notBefore = until
		}
		return refusal
	case status >= 500, status == http.StatusRequestTimeout:
		return refusal
	}
	return final{refusal}
}

// retryAfter reads a number of seconds or a date.
func retryAfter(value string) time.Duration {
	if seconds, err := strconv.ParseUint(value, 10, 32); err == nil {
		return time.Duration(seconds) * time.Second
	}
	if date, err := http.ParseTime(value); err == nil {
		return time.Until(date)
	}
	return 0
}
