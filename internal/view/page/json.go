package page

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"

	"github.com/ecgpipe/ecgpipe/internal/text"
)

// WriteJSON writes a page's content for scripts. Text keeps its value, but is
// safe in a terminal: encoding/json alone lets DEL, C1 and direction codes through.
func WriteJSON(w io.Writer, content any) error {
	encoded, err := json.MarshalIndent(content, "", "  ")
	if err != nil {
		return err
	}
	var safe bytes.Buffer
	for _, r := range string(encoded) {
		if r >= 0x7f && text.Printable(string(r)) != string(r) {
			fmt.Fprintf(&safe, `\u%04x`, r)
		} else {
			safe.WriteRune(r)
		}
	}
	safe.WriteByte('\n')
	_, err = safe.WriteTo(w)
	return err
}
