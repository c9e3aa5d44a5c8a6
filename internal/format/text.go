package format

import (
	"errors"
	"io"
	"path"
	"strings"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/format/channel"
	"github.com/ecgpipe/ecgpipe/internal/format/table"
)

// Text is a table with a row a sample and a column a lead.
var Text = &Format{
	Name: "text", Extensions: []string{".csv", ".tsv", ".txt"}, Open: openText, Peek: peekText, Judge: judgeText,
}

func (f File) sniff(content io.ReaderAt, size int64) (*table.Table, error) {
	return table.Sniff(content, size, len(f.Given.Leads))
}

func openText(file File) (*Record, error) {
	index, err := scanned(file, func(content io.ReaderAt, size int64) (*table.Index, error) {
		layout, err := file.sniff(content, size)
		if err != nil {
			return nil, err
		}
		return layout.Scan(content, file.Given.Rate)
	})
	if err != nil {
		return nil, err
	}
	return file.complete(ecg.Source{
		Rate: index.Rate, Frames: index.Timeline.Frames(), Signals: index.Signals, Comments: index.Comments,
		RecordedAt: index.RecordedAt, Warnings: index.Warnings, Decode: file.decoder(index.Decode),
	})
}

func peekText(file File, _ Speller) (*Record, []string) {
	layout, err := with(file, file.sniff)
	if err != nil {
		return nil, nil
	}
	return &Record{Source: ecg.Source{Comments: layout.Comments, RecordedAt: layout.RecordedAt}}, nil
}

func judgeText(file File) Verdict {
	if databaseFile.MatchString(stemOf(file.Path)) {
		return Other
	}
	t, err := with(file, file.sniff)
	if errors.Is(err, ecg.ErrNoLeadNames) { // it has numbers, of which only the commas are in doubt
		return judgeUnnamed(file.Path, t.Top, false)
	} else if err != nil {
		return judgeBrokenText(file, t, err)
	}
	hasRate := t.GivesRate() || file.Given.Rate != 0
	// A table of labels describes, and so does a recording with a column of remarks.
	describes := t.NamesLabels || t.HasText
	moves := len(t.Top[0]) >= fewestSamples && areSignals(t.Top)
	switch {
	case t.IsSlow() && t.NamesLeads && moves && !describes && file.Given.Rate != 0:
		return Recording // whose times are wrong
	case describes && (t.IsSlow() || !t.GivesRate() && !moves):
		return Other
	case t.IsSlow(), !t.NamesLeads && (describes && !t.GivesRate() || channel.ECGs(t.Signals) == nil):
		return Unlikely
	case !t.NamesLeads:
		return judgeUnnamed(file.Path, t.Top, hasRate)
	case hasRate:
		return Recording
	}
	return Incomplete
}

// judgeBrokenText takes a nil table for a file that cannot be opened.
func judgeBrokenText(file File, t *table.Table, err error) Verdict {
	switch hasNoRows := errors.Is(err, table.ErrNoSamples); {
	case t == nil, t.NamesLeads && !t.NamesLabels:
		return Incomplete
	case errors.Is(err, table.ErrEmpty) && strings.EqualFold(path.Ext(file.Path), ".txt"),
		hasNoRows && t.IsNumeric && !t.NamesLabels, t.NamesLeads && !hasNoRows:
		return Unlikely
	case t.NamesLabels, hasNoRows:
		return Other
	}
	return Incomplete
}
