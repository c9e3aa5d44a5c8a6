package store

import (
	"crypto/rand"
	"os"
	"path/filepath"
	"slices"

	"github.com/ecgpipe/ecgpipe/internal/sys/atomicfile"
)

// A Ticket is leave to replace a folder's run, once. The shards of a job all carry
// it and the first to start uses it up, so nothing is erased for a job that never starts.
type Ticket string

const ticketExt = ".ticket"

// IssueTicket changes nothing of the run in dir. It fails if that run is going on.
func IssueTicket(dir string) (Ticket, error) {
	if err := os.MkdirAll(filepath.Join(dir, stateDir), 0o777); err != nil {
		return "", err
	}
	held := locks{dir: dir}
	defer held.release()
	if err := held.take("folder", true); err != nil {
		return "", err
	}
	ticket := Ticket(rand.Text())
	return ticket, os.WriteFile(ticket.path(dir), nil, 0o666)
}

func (t Ticket) path(dir string) string {
	return filepath.Join(dir, stateDir, filepath.Base(string(t))+ticketExt)
}

// Valid reports whether the ticket has yet to be used.
func (t Ticket) Valid(dir string) bool {
	_, err := os.Stat(t.path(dir))
	return t != "" && err == nil
}

// Withdraw makes the ticket void.
func (t Ticket) Withdraw(dir string) { _ = os.Remove(t.path(dir)) }

// replaceRun deletes our files and no others, in an order that leaves a sound,
// unfinished run if it is cut short.
func replaceRun(dir string, wanted Manifest) error {
	held := locks{dir: dir}
	defer held.release()
	if err := held.take("folder", true); err != nil {
		return err
	}
	removeState := func(ext string) error {
		return removeFiles(filepath.Join(dir, stateDir), func(name string, temporary bool) bool {
			return temporary || filepath.Ext(name) == ext
		})
	}
	if err := removeState(".json"); err != nil {
		return err
	}
	old, _ := ReadManifest(dir) // Check has accepted it, or its absence
	for _, table := range slices.Concat(old.tables(), wanted.tables()) {
		if err := removeParts(dir, table, func(partID, bool) bool { return true }); err != nil {
			return err
		}
		_ = os.Remove(filepath.Join(dir, table)) // stays if it holds somebody's files
	}
	if err := atomicfile.Write(filepath.Join(dir, manifestName), writeJSON(wanted.stamped())); err != nil {
		return err
	}
	return removeState(ticketExt)
}
