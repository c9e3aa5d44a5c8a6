package sheet

import (
	"errors"
	"fmt"
	"io"
	"io/fs"

	"github.com/ecgpipe/ecgpipe/internal/text"
)

const maxBytes = 256 << 20

// ReadAll refuses a file that is too large to hold, or is a failed download's placeholder.
func ReadAll(content io.Reader) ([]byte, error) {
	tooLarge := fmt.Errorf("the file is over the limit of %d MiB", maxBytes>>20)
	if file, ok := content.(fs.File); ok {
		if info, err := file.Stat(); err == nil && info.Size() > maxBytes {
			return nil, tooLarge
		}
	}
	raw, err := io.ReadAll(io.LimitReader(content, maxBytes+1))
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	if err != nil {
		return nil, err
	}
	if len(raw) > maxBytes {
		return nil, tooLarge
	}
	return raw, text.CheckDownload(raw)
}
