package command

import (
	"context"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/data"
	"github.com/ecgpipe/ecgpipe/internal/format"
	"github.com/ecgpipe/ecgpipe/internal/text"
)

// splitRecordPath parts stack.npy/7, stack/7 or all.zip/a/b into a file and a record in it. Any other path is all file.
func splitRecordPath(name string) (file, record string) {
	for file = filepath.Clean(name); filepath.Dir(file) != file; file = filepath.Dir(file) {
		if info, err := os.Stat(file); err == nil && !info.IsDir() {
			return file, record
		} else if err == nil {
			break
		}
		for _, f := range format.Table {
			for _, ext := range f.Extensions {
				if _, err := os.Stat(file + ext); err == nil && f.Parts != nil && record != "" {
					return file + ext, record
				}
			}
		}
		record = path.Join(filepath.Base(file), record)
	}
	return name, ""
}

// FindRecord returns the one record that a path names, with or without its extension.
// One record of a stack or a zip is named as in stack.npy/7. Close the catalog after use.
func FindRecord(ctx context.Context, name string, opts data.Options) (*data.Catalog, data.Entry, error) {
	file, record := splitRecordPath(name)
	if record == "" {
		file = name
	}
	catalog, err := data.Find(ctx, []string{file}, opts)
	if err != nil {
		return nil, data.Entry{}, err
	}
	all, prefix := catalog.Entries(), ""
	if format.ByName(file) != nil {
		prefix = strings.TrimSuffix(filepath.Base(file), filepath.Ext(file)) + "/"
	}
	at := slices.IndexFunc(all, func(e data.Entry) bool { return e.ID == prefix+record })
	switch example := filepath.Join(file, strings.TrimPrefix(all[0].ID, prefix)); {
	case record != "" && at >= 0:
		return catalog, all[at], nil
	case record != "" && all[0].ID+"/" != prefix:
		err = fmt.Errorf("%s has no record %s; it holds %s, such as %s",
			file, record, text.Count(len(all), "record"), example)
	case record != "":
		if _, _, err = all[0].Source(); err == nil {
			err = fmt.Errorf("it is one record, and has no part %s", record)
		}
		err = fmt.Errorf("%s: %w", file, err)
	case len(all) > 1:
		err = Usagef("%s holds %s, such as %s; name one record", file, text.Count(len(all), "record"), example)
	default:
		return catalog, all[0], nil
	}
	_ = catalog.Close() // it was only read
	return nil, data.Entry{}, err
}
