// Package origin finds the recordings that a run was made from.
package origin

import (
	"context"
	"fmt"
	"strings"

	"github.com/ecgpipe/ecgpipe/data"
	"github.com/ecgpipe/ecgpipe/internal/store"
	"github.com/ecgpipe/ecgpipe/output"
	"github.com/ecgpipe/ecgpipe/pipeline"
)

// Find lists a run's recordings, whole: at the paths to which they have moved, or else where its inputs were.
func Find(ctx context.Context, run *output.Folder, settings pipeline.Settings, moved []string) (*data.Catalog, error) {
	settings.Labels, settings.LabelsKey = "", "" // they play no part here, and may have moved
	switch {
	case len(moved) > 0:
		return data.Find(ctx, moved, settings.FindOptions())
	case settings.Demo:
		return data.Demo(), nil
	}
	return data.Find(ctx, run.Inputs, settings.FindOptions())
}

// Index holds a catalog's entries by the last part of their IDs.
type Index map[string][]data.Entry

// NewIndex indexes a catalog.
func NewIndex(catalog *data.Catalog) Index {
	index := Index{}
	for _, entry := range catalog.Entries() {
		index[baseOf(entry.ID)] = append(index[baseOf(entry.ID)], entry)
	}
	return index
}

func baseOf(id string) string { return store.StoredText(id[strings.LastIndex(id, "/")+1:]) }

// Entry finds a record by its ID. In a catalog that starts at another folder
// than the run's did, it takes the one entry whose path ends most like it.
func (x Index) Entry(id string) (data.Entry, error) {
	for tail, more := id, true; more; _, tail, more = strings.Cut(tail, "/") {
		var found []data.Entry
		for _, entry := range x[baseOf(id)] {
			name := store.StoredText(entry.ID)
			if entry.ID == id || name == id {
				return entry, nil
			}
			if EndsWithPath(name, tail) {
				found = append(found, entry)
			}
		}
		if len(found) > 1 {
			return data.Entry{}, fmt.Errorf("both %s and %s could be %s", found[0].ID, found[1].ID, id)
		}
		if len(found) == 1 {
			return found[0], nil
		}
	}
	return data.Entry{}, fmt.Errorf("%s is not among the recordings", id)
}

// EndsWithPath reports whether tail is a path's last parts.
func EndsWithPath(path, tail string) bool {
	front, found := strings.CutSuffix(path, tail)
	return found && (front == "" || strings.HasSuffix(front, "/"))
}
