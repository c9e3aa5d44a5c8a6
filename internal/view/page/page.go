// Package page is what the HTML pages of report and inspect share: the frame,
// the style, tables of scores, and writing without harm to others' files.
package page

import (
	"bytes"
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"errors"
	"fmt"
	"html/template"
	"io"
	"io/fs"
	"os"
	"strings"

	"github.com/ecgpipe/ecgpipe/internal/sys/atomicfile"
	"github.com/ecgpipe/ecgpipe/internal/text"
	"github.com/ecgpipe/ecgpipe/internal/view/chart"
)

var (
	//go:embed frame.html
	frame string
	//go:embed page.css
	style string
	//go:embed page.js
	script string
)

// signature opens every page of ours, as frame.html does.
const signature = `<!doctype html>
<html lang="en" data-generator="ecgpipe">`

// Template is one kind of page.
type Template struct {
	html          *template.Template
	style, script string
}

// New joins a page's own parts to the shared ones. The body defines the templates "title" and "body".
func New(body, ownStyle, ownScript string) *Template {
	html := template.New("frame").Funcs(template.FuncMap{
		"text": text.Printable, "lines": text.PrintableLines, "number": text.Number,
		"thousands": text.Thousands[int], "count": text.Count[int], "join": strings.Join,
	})
	// A browser hashes a script after turning CRLF, which a Windows checkout may hold, into LF.
	lf := func(s string) string { return strings.ReplaceAll(s, "\r\n", "\n") }
	return &Template{template.Must(template.Must(html.Parse(lf(frame))).Parse(body)), style + ownStyle,
		lf(script + ownScript)}
}

// Write saves the page at path, unless a file that is not a page of ours is there.
func (t *Template) Write(path string, content any) error {
	if err := CheckTarget(path); err != nil {
		return err
	}
	// The policy lets only this script run and nothing load, whatever text the page shows.
	digest := sha256.Sum256([]byte(t.script))
	policy := "default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-" +
		base64.StdEncoding.EncodeToString(digest[:]) + "'"
	return atomicfile.Write(path, func(w io.Writer) error {
		return t.html.Execute(w, map[string]any{
			"Content": content, "Policy": policy, "Version": text.ProgramVersion(),
			"Style": template.CSS(t.style), "Script": template.JS(t.script),
		})
	})
}

// CheckTarget refuses a path that holds anything but a page of ours or an empty file.
func CheckTarget(path string) error {
	info, err := os.Stat(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if err != nil {
		return err
	}
	if info.Mode().IsRegular() {
		file, err := os.Open(path)
		if err != nil {
			return err
		}
		defer func() { _ = file.Close() }()
		start, err := io.ReadAll(io.LimitReader(file, int64(len(signature))))
		if err != nil || len(start) == 0 || string(start) == signature {
			return err
		}
	}
	return fmt.Errorf("%s is not a page that ecgpipe wrote, so it stays; move it, or name another file with --html", path)
}

// Chart is a figure drawn twice: as given, and in one column for a narrow screen.
type Chart struct{ Wide, Narrow template.HTML }

// NewChart draws a figure for the template "chart".
func NewChart(figure chart.Figure) (Chart, error) {
	var wide, narrow bytes.Buffer
	err := figure.WriteSVG(&wide)
	figure.Columns = 1
	err = errors.Join(err, figure.WriteSVG(&narrow))
	return Chart{template.HTML(wide.String()), template.HTML(narrow.String())}, err // chart escapes its text
}
