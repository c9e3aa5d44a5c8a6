package readers

import (
	"bytes"
	_ "embed"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"strconv"
	"sync"
	"testing"

	"github.com/ecgpipe/ecgpipe/internal/test/testenv"
)

//go:embed read.py
var script string

// python is one process for all of a package's tests, since its imports take longer than its
// reading. It ends with the tests, when its input closes.
var python struct {
	sync.Mutex
	process   *exec.Cmd
	questions *json.Encoder
	answers   *json.Decoder
	stderr    bytes.Buffer
}

type answer struct {
	Result         json.RawMessage
	Error, Missing string
}

func call(tb testing.TB, function, argument string, into any) {
	tb.Helper()
	program := os.Getenv("ECGPIPE_PYTHON")
	if program == "" {
		testenv.Missing(tb, "ECGPIPE_PYTHON names no Python with the outside readers; .ci/readers makes one")
	}
	got, err := ask(program, function, argument)
	switch {
	case err != nil:
	case got.Missing != "":
		testenv.Missing(tb, program+" lacks the module "+got.Missing)
	case got.Error != "":
		err = errors.New(got.Error)
	default:
		err = json.Unmarshal(got.Result, into)
	}
	if err != nil {
		tb.Fatalf("%s %s: %v", function, argument, err)
	}
}

func ask(program, function, argument string) (got answer, err error) {
	python.Lock()
	defer python.Unlock()
	if python.process == nil {
		if err := start(program); err != nil {
			return got, err
		}
	}
	if err = python.questions.Encode([]string{function, argument}); err == nil {
		err = python.answers.Decode(&got)
	}
	if err != nil { // a reader crashed; the next question gets a new process
		_ = python.process.Process.Kill()
		err = fmt.Errorf("%w\n%s", errors.Join(err, python.process.Wait()), &python.stderr)
		python.process = nil
	}
	return got, err
}

func start(program string) error {
	process := exec.Command(program, "-I", "-X", "utf8", "-c", script)
	python.stderr.Reset()
	process.Stderr = &python.stderr
	input, inputErr := process.StdinPipe()
	output, outputErr := process.StdoutPipe()
	if err := errors.Join(inputErr, outputErr, process.Start()); err != nil {
		return err
	}
	python.process, python.questions, python.answers = process, json.NewEncoder(input), json.NewDecoder(output)
	return nil
}

// withAllFloats puts back the NaNs and infinities, which the script sends as {"float": "nan"}.
func withAllFloats(value any) any {
	switch value := value.(type) {
	case map[string]any:
		if number, err := strconv.ParseFloat(fmt.Sprint(value["float"]), 64); err == nil {
			return number
		}
	case []any:
		for i, item := range value {
			value[i] = withAllFloats(item)
		}
	}
	return value
}
