package fetch

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/url"
	"os"
	"path/filepath"

	"github.com/ecgpipe/ecgpipe/internal/sys/atomicfile"
	"github.com/ecgpipe/ecgpipe/internal/text"
)

const (
	listPartName   = "." + listName + ".part"
	listOriginName = "." + listName + ".origin"
)

// origin says where a kept list, whole or in part, came from. No checksum
// vouches for the list itself, so it is continued only from the same edition.
type origin struct {
	Base    string
	Edition edition
	Sum     string // of what was kept
}

// findList sets the client's base. A mirror may be the folder of all databases,
// a copy of PhysioNet's whole site, or the folder of this database.
func (c *client) findList(ctx context.Context, opts Options) (*checksumList, error) {
	bases := []string{opts.Mirror + "/" + opts.Database.String(), opts.Mirror + "/files/" + opts.Database.String(),
		opts.Mirror}
	if !c.isMirror {
		bases = bases[:1]
	}
	var refusal error
	for _, c.base = range bases {
		list, err := c.readList(ctx, opts.Dir)
		if err == nil {
			c.say(text.Printable(fmt.Sprintf("%s lists %s", redacted(c.base), text.Count(len(list.sums), "file"))))
			return list, nil
		}
		// Servers have many ways to say that nothing is at an address.
		switch err = fmt.Errorf("%s/%s: %w", redacted(c.base), listName, err); {
		case !errors.As(err, new(final)), errors.Is(err, errLongWait):
			return nil, err
		case !errors.Is(err, errNotFound):
			refusal = cmp.Or(refusal, err)
		}
	}
	if refusal != nil {
		return nil, fmt.Errorf("%w; check the database's name and version", refusal)
	}
	return nil, fmt.Errorf("%s/%s was not found; check the database's name and version", redacted(bases[0]), listName)
}

// readList goes on from what an earlier run has kept in dir, and keeps what it cannot finish.
func (c *client) readList(ctx context.Context, dir string) (list *checksumList, err error) {
	content := keptList(dir, redacted(c.base))
	err = c.readWhole(ctx, listName, content, maxListBytes, func(raw []byte) (err error) {
		list, err = parseList(raw)
		return err
	})
	sum := sha256.Sum256(content.Bytes())
	from := origin{redacted(c.base), content.edition, hex.EncodeToString(sum[:])}
	switch {
	case err == nil:
		list.from = from
	case content.held() > 0 && !errors.As(err, new(final)):
		err = errors.Join(err, os.MkdirAll(dir, 0o777), writeFile(dir, listPartName, content.Bytes()), from.save(dir))
	}
	return list, err
}

// keptList returns what dir holds of the list at base. A whole list loses its last
// byte, so that there is something to ask for, and the answer tells whether it has changed.
func keptList(dir, base string) *memorySink {
	var from origin
	content := new(memorySink)
	if raw, err := os.ReadFile(filepath.Join(dir, listOriginName)); err != nil || json.Unmarshal(raw, &from) != nil ||
		from.Base != base {
		return content
	}
	for _, name := range []string{listPartName, listName} {
		raw, _ := os.ReadFile(filepath.Join(dir, name))
		if sum := sha256.Sum256(raw); len(raw) > 0 && hex.EncodeToString(sum[:]) == from.Sum {
			content.Buffer, content.edition = *bytes.NewBuffer(raw), from.Edition
			if name == listName {
				content.Truncate(len(raw) - 1)
			}
			break
		}
	}
	return content
}

func (o origin) save(dir string) error {
	raw, err := json.Marshal(o)
	if err != nil {
		return err
	}
	return writeFile(dir, listOriginName, raw)
}

// saveList refuses a folder that holds some other database or version.
func saveList(dir string, list *checksumList) error {
	if raw, err := os.ReadFile(filepath.Join(dir, listName)); err == nil {
		if name := list.firstDifference(raw); name != "" {
			return fmt.Errorf("%s holds another database or version (its %s differs at %q); choose another folder",
				dir, listName, name)
		}
	}
	if err := writeFile(dir, listName, list.raw); err != nil {
		return err
	}
	_, _ = os.Remove(filepath.Join(dir, listPartName)), os.Remove(filepath.Join(dir, listOriginName))
	if !list.from.Edition.Distinct {
		return nil
	}
	return list.from.save(dir)
}

func writeFile(dir, name string, content []byte) error {
	return atomicfile.Write(filepath.Join(dir, name), func(w io.Writer) error {
		_, err := w.Write(content)
		return err
	})
}

// redacted hides the password of a mirror's address.
func redacted(address string) string {
	if u, err := url.Parse(address); err == nil {
		return u.Redacted()
	}
	return address
}
