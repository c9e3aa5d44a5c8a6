package wfdb

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/ecgpipe/ecgpipe/internal/text"
	"github.com/ecgpipe/ecgpipe/internal/text/charset"
)

// Annotation is a label at one moment of a record.
type Annotation struct {
	Sample int64
	// Symbol is WFDB's mnemonic, such as "N" for a normal beat and "+" for a change of rhythm.
	// A code that has none is its number in brackets, as in "[42]".
	Symbol          string
	Subtype, Number int    // from −128 to 127
	Channel         int    // from 0 to 255
	Note            string // such as "(AFIB"; at most 255 bytes
}

// IsBeat reports whether the annotation marks a QRS complex. The waves of ventricular flutter are none.
func (a Annotation) IsBeat() bool {
	return len(a.Symbol) == 1 && strings.Contains("NLRBAaJSVrFejnE/fQ?", a.Symbol)
}

// Annotations is the content of an annotation file.
type Annotations struct {
	Rate float64 // the samples a second in which times are counted; 0 means the record's frames
	List []Annotation
}

// A file is a series of 16-bit words. The upper six bits of each are a code, and the others the time since the
// last annotation or, for these codes, a value.
const (
	lastSymbolCode = 49
	skipCode       = 59 // a time of 32 bits follows
	numberCode     = 60 // holds from this annotation on
	subtypeCode    = 61
	channelCode    = 62 // holds from this annotation on
	noteCode       = 63 // so many bytes follow, padded to a word

	valueBits = 10
	mostValue = 1<<valueBits - 1

	// Comments at time 0 that start so describe the file.
	resolutionNote  = "## time resolution: "
	definitionsNote = "## annotation type definitions"
	commentSymbol   = `"`
)

// symbols holds the mnemonics by code.
var symbols = strings.Fields(`[0] N L R a V F J A S E j / Q ~ [15] | [17] s T * D " = p B ^ t + u ? ! [ ] e n @
	x f ( ) r [42] [43] [44] [45] [46] [47] [48] [49]`)

// ReadAnnotations reads a file in the MIT format, such as 100.atr. A file that is cut short
// or of another kind is an error that gives the byte at which it shows.
func ReadAnnotations(r io.Reader) (*Annotations, error) {
	p := annotationParser{in: bufio.NewReader(r)}
	start, _ := p.in.Peek(64) // a shorter file fails below
	if err := text.CheckDownload(start); err != nil {
		return nil, err
	}
	if err := p.parse(); errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return nil, fmt.Errorf("it lacks its end mark after %s, so it is cut short or no annotation file",
			text.Count(p.offset, "byte"))
	} else if err != nil {
		return nil, fmt.Errorf("byte %s: %w", text.Thousands(p.offset), err)
	}
	return p.withoutPreamble()
}

type annotationParser struct {
	in     *bufio.Reader
	offset int64
	list   []Annotation
	space  [mostValue + 1]byte
}

func (p *annotationParser) next(bytes int) ([]byte, error) {
	n, err := io.ReadFull(p.in, p.space[:bytes])
	p.offset += int64(n)
	return p.space[:bytes], err
}

var errForeign = errors.New("this is no annotation file in the MIT format")

func (p *annotationParser) parse() error {
	var running, unlisted Annotation // running holds the time, and what carries over
	current := &unlisted
	for {
		raw, err := p.next(2)
		if err != nil {
			return err
		}
		word := int(binary.LittleEndian.Uint16(raw))
		switch code, value := word>>valueBits, word&mostValue; {
		case word == 0:
			return p.checkEnd()
		case code == skipCode:
			raw, err = p.next(4)
			running.Sample += int64(int32(binary.LittleEndian.Uint32([]byte{raw[2], raw[3], raw[0], raw[1]})))
		case code == numberCode:
			running.Number, current.Number = int(int8(value)), int(int8(value))
		case code == channelCode:
			running.Channel, current.Channel = int(uint8(value)), int(uint8(value))
		case code == subtypeCode:
			current.Subtype = int(int8(value))
		case code == noteCode:
			raw, err = p.next(value + value%2)
			note, _, _ := strings.Cut(string(raw[:value]), "\x00")
			current.Note = charset.Line(note)
		case code > lastSymbolCode || running.Sample+int64(value) < 0:
			return errForeign
		case len(p.list) == maxAnnotations:
			return fmt.Errorf("over the limit of %s annotations", text.Thousands(maxAnnotations))
		default:
			running.Sample, running.Symbol = running.Sample+int64(value), symbols[code]
			if current = &unlisted; code != 0 { // which only moves the time on
				p.list = append(p.list, running)
				current = &p.list[len(p.list)-1]
			}
		}
		if err != nil {
			return err
		}
	}
}

// checkEnd lets zeros pad a file to a whole block, as old ones are. In any other file, two zero bytes come by chance.
func (p *annotationParser) checkEnd() error {
	for {
		b, err := p.in.ReadByte()
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return err
		case b != 0:
			return errForeign
		}
	}
}

// withoutPreamble applies the comments that describe the file, and leaves them out.
func (p *annotationParser) withoutPreamble() (*Annotations, error) {
	file, defined, defining := &Annotations{List: p.list}, map[string]string{}, false
	mayDescribe := func(a Annotation) bool { return a.Sample == 0 && a.Symbol == commentSymbol }
	for ; len(file.List) > 0 && mayDescribe(file.List[0]); file.List = file.List[1:] {
		note := file.List[0].Note
		if rate, found := strings.CutPrefix(note, resolutionNote); found {
			var err error
			if file.Rate, err = parseFloat("time resolution", strings.TrimSpace(rate)); err != nil || file.Rate <= 0 {
				return nil, fmt.Errorf("the time resolution %s is not a positive number", quote(rate))
			}
		} else if strings.HasPrefix(note, "## ") {
			defining = note == definitionsNote
		} else if parts := strings.Fields(note); !defining {
			break
		} else if code, err := strconv.Atoi(append(parts, "")[0]); err == nil && len(parts) > 1 && code > 0 &&
			code <= lastSymbolCode {
			defined[symbols[code]] = parts[1]
		}
	}
	for i := 0; i < len(file.List) && len(defined) > 0; i++ {
		if symbol, found := defined[file.List[i].Symbol]; found {
			file.List[i].Symbol = symbol
		}
	}
	return file, nil
}

func codeOf(symbol string) (code int, known bool) {
	code = slices.Index(symbols, symbol)
	return code, code > 0
}
