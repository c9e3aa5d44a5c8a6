package format

import (
	"errors"
	"io"
	"path"
	"strings"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/input/table"
)

// Text is a table with a row a sample and a column a lead.
var Text = &Format{
	Name: "text", Extensions: []string{".csv", ".tsv", ".txt"}, Open: openText, Peek: peekText, Judge: judgeText,
}

func openText(file File) (*Record, error) {
	index, err := scanned(file, func(content io.ReaderAt, size int64) (*table.Index, error) {
		layout, err := table.Sniff(content, size)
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
		Warnings: index.Warnings, Decode: file.decoder(index.Decode),
	})
}

func peekText(file File, _ Speller) (*Record, []string) {
	layout, err := with(file, table.Sniff)
	if err != nil {
		return nil, nil
	}
	return &Record{Source: ecg.Source{Comments: layout.Comments}}, nil
}

func judgeText(file File) Verdict {
	if isOtherFile(file.Path) {
		return Other
	}
	t, err := with(file, table.Sniff)
	switch {
	case t == nil:
		return Incomplete
	case errors.Is(err, table.ErrEmpty) && strings.EqualFold(path.Ext(file.Path), ".txt"):
		return Unlikely
	case err != nil && t.NamesLabels, errors.Is(err, table.ErrNoSamples) && !t.NamesLeads:
		return Other
	case err != nil:
		return Incomplete
	}
	hasRate := t.GivesRate() || file.Given.Rate != 0
	verdict := judgeUnnamed(t.Top, hasRate)
	describes := t.NamesLabels || t.HasText // as a table of labels does, and a recording with a column of remarks
	switch {
	case t.IsSlow(), describes && !t.NamesLeads && !t.GivesRate():
		// Such as a list of beats, or of patients.
		if !describes || verdict != Unlikely && !t.IsSlow() && areSignals(t.Top) {
			return Unlikely
		}
		return Other
	case describes && !t.GivesRate() && (len(t.Top[0]) < fewestSamples || !areSignals(t.Top)):
		return Other
	case !t.NamesLeads:
		return verdict
	case hasRate:
		return Recording
	}
	return Incomplete
}
