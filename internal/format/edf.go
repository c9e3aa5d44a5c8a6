package format

import (
	"errors"
	"io"
	"path"
	"strings"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/format/edf"
)

// EDF is the European Data Format, with EDF+ and BDF.
var EDF = &Format{
	Name: "EDF", Extensions: []string{".edf", ".bdf", ".rec"}, Open: openEDF, Peek: peekEDF, Judge: judgeEDF,
	Listed: true,
}

func openEDF(file File) (*Record, error) {
	type opened struct {
		*edf.ECG
		header *edf.Header
	}
	e, err := scanned(file, func(content io.ReaderAt, size int64) (opened, error) {
		header, err := edf.ReadHeader(content, size)
		if err != nil {
			return opened{}, err
		}
		channels, err := header.ECG(content)
		return opened{channels, header}, err
	})
	if err != nil {
		return nil, err
	}
	return file.complete(ecg.Source{
		Rate: e.Rate, Frames: e.Timeline.Frames(), Signals: e.Signals, Comments: e.header.Comments, Warnings: e.Warnings,
		TimeOfDay: e.header.TimeOfDay, Decode: file.decoder(e.Decode),
	})
}

func peekEDF(file File, _ Speller) (*Record, []string) {
	header, err := with(file, edf.ReadHeader)
	if err != nil {
		return nil, nil
	}
	return &Record{Source: ecg.Source{Comments: header.Comments}}, nil
}

func judgeEDF(file File) Verdict {
	switch header, err := with(file, edf.ReadHeader); {
	case err == nil && len(header.Channels) == 0:
		return Other // annotations, such as a hypnogram
	case err == nil || !strings.EqualFold(path.Ext(file.Path), ".rec"):
		return Recording
	case errors.Is(err, edf.ErrNotEDF):
		return Other
	}
	return Incomplete
}
