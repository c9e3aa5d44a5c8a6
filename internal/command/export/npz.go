package export

import (
	"archive/zip"
	"context"
	"encoding/binary"
	"io"
	"math"
	"strings"
	"time"
	"unicode/utf8"

	"github.com/ecgpipe/ecgpipe/internal/format/npy"
)

// archive writes the arrays of an .npz. After an error it does nothing more.
type archive struct {
	zip *zip.Writer
	out io.Writer
	err error
}

func (a *archive) start(name string, method uint16, dtype npy.DType, shape ...int) {
	if a.err == nil {
		// A fixed date makes equal exports equal files.
		a.out, a.err = a.zip.CreateHeader(&zip.FileHeader{Name: name + ".npy", Method: method,
			Modified: time.Date(1980, 1, 1, 0, 0, 0, 0, time.UTC)})
	}
	if a.err == nil {
		a.err = npy.WriteHeader(a.out, dtype, shape...)
	}
}

func (a *archive) write(elements []byte) {
	if a.err == nil {
		_, a.err = a.out.Write(elements)
	}
}

// vector writes the n values of a column.
func (a *archive) vector(name string, n int, value func(i int) any) {
	dtype, width := npy.Float64, 0
	switch value(0).(type) {
	case int32:
		dtype = npy.Int32
	case bool:
		dtype = npy.Bool
	case string, []string:
		for i := range n {
			width = max(width, utf8.RuneCountInString(asText(value(i))))
		}
		dtype = npy.Unicode(width)
	}
	a.start(name, zip.Deflate, dtype, n)
	var element []byte
	for i := range n {
		element = appendElement(element[:0], value(i), width)
		a.write(element)
	}
}

func (a *archive) strings(name string, values []string) {
	a.vector(name, len(values), func(i int) any { return values[i] })
}

func asText(value any) string {
	if list, ok := value.([]string); ok {
		return strings.Join(list, listSeparator)
	}
	return value.(string)
}

func bit(b bool) byte {
	if b {
		return 1
	}
	return 0
}

// appendElement encodes a value. NumPy has no null, so what may be unknown is a float that may be NaN.
func appendElement(dst []byte, value any, width int) []byte {
	number := math.NaN()
	switch v := value.(type) {
	case string, []string:
		return npy.AppendUnicode(dst, asText(v), width)
	case int32:
		return binary.LittleEndian.AppendUint32(dst, uint32(v))
	case bool:
		return append(dst, bit(v))
	case *bool:
		if v != nil {
			number = float64(bit(*v))
		}
	case *int64:
		if v != nil {
			number = float64(*v)
		}
	case *float64:
		if v != nil {
			number = *v
		}
	}
	return npy.AppendFloat64(dst, []float64{number})
}

func (t *table) writeX(ctx context.Context, a *archive) error {
	dtype, appendTensor := npy.Float64, npy.AppendFloat64
	if t.opts.Float32 {
		dtype, appendTensor = npy.Float32, npy.AppendFloat32
	}
	a.start("X", zip.Store, dtype, append([]int{t.rows()}, t.layout.Shape...)...) // features barely compress
	var encoded []byte
	return t.each(ctx, func(_ row, tensor []float64) error {
		encoded = appendTensor(encoded[:0], tensor)
		a.write(encoded)
		return a.err
	})
}

// writeNames writes what names the axes and values of X.
func (t *table) writeNames(a *archive) {
	var axes []string
	for _, axis := range t.layout.Axes {
		axes = append(axes, axis.Name)
		a.strings(axis.Name, axis.Labels)
	}
	a.strings("axes", axes)
	a.strings("columns", t.features)
	if t.units != nil {
		a.strings("units", t.units)
	}
}

func (t *table) writeNPZ(ctx context.Context, out io.Writer) error {
	a := &archive{zip: zip.NewWriter(out)}
	if t.features != nil {
		if err := t.writeX(ctx, a); err != nil {
			return err
		}
	}
	for _, c := range t.columns {
		if err := ctx.Err(); err != nil {
			return err
		}
		a.vector(c.name, t.rows(), func(i int) any { return c.value(t.row(i)) })
	}
	if t.features != nil {
		t.writeNames(a)
	}
	if t.y.classes != nil {
		a.strings("classes", t.y.classes)
		a.start("Y", zip.Deflate, npy.Float32, t.rows(), len(t.y.classes))
		var encoded []byte
		for i := range t.rows() {
			encoded = encoded[:0]
			for _, values := range t.y.values {
				encoded = binary.LittleEndian.AppendUint32(encoded, math.Float32bits(values[t.row(i).index]))
			}
			a.write(encoded)
		}
	}
	about := t.about()
	width := utf8.RuneCountInString(about)
	a.start("about", zip.Deflate, npy.Unicode(width))
	a.write(npy.AppendUnicode(nil, about, width))
	if a.err != nil {
		return a.err
	}
	return a.zip.Close()
}
