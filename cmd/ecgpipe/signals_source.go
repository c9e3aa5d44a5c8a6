package main

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/data"
	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/format"
	"github.com/ecgpipe/ecgpipe/internal/format/channel"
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
		if _, err := os.Stat(file + ".npy"); err == nil && record != "" {
			return file + ".npy", record
		}
		record = path.Join(filepath.Base(file), record)
	}
	return name, ""
}

// findOne returns the one record that a path names. Close the catalog after use.
func (f *signalsFlags) findOne(ctx context.Context, name string) (*data.Catalog, data.Entry, error) {
	file, record := splitRecordPath(name)
	if record == "" {
		file = name
	}
	catalog, err := data.Find(ctx, []string{file}, f.settings.FindOptions())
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
		err = usageErrorf("%s holds %s, such as %s; name one record", file, text.Count(len(all), "record"), example)
	default:
		return catalog, all[0], nil
	}
	_ = catalog.Close() // it was only read
	return nil, data.Entry{}, err
}

// applyGain gives the signals the unit mV at --gain, and refuses to clean or store what has no unit.
func (f *signalsFlags) applyGain(record *ecg.Source) error {
	gain := f.settings.Gain
	if record.Decode == nil {
		if gain != 0 {
			return usageErrorf("signals takes --gain only for EDF, text and NumPy files")
		}
		return nil
	}
	record.Signals = slices.Clone(record.Signals)
	for i, s := range record.Signals {
		if gain != 0 && (s.Units == "" || channel.IsCount(s.Units) || channel.Volts(s.Units) != "") {
			record.Signals[i].Units, record.Signals[i].Gain = "mV", math.Copysign(gain, cmp.Or(s.Gain, 1))
		} else if s.Units == "" && (f.method != "" || f.output != "") && slices.Contains(f.span.Signals, i) {
			return ecg.ErrNoUnit
		}
	}
	return nil
}
