package main

import (
	"bytes"
	"os"
	"os/exec"
	"strings"
	"testing"
)

const actAsProgram = "ECGPIPE_TEST_AS_PROGRAM"

func TestMain(m *testing.M) {
	if os.Getenv(actAsProgram) != "" {
		main()
	}
	os.Exit(m.Run())
}

// program returns the real program as a process of its own, for tests that signal it.
func program(t testing.TB, args ...string) *exec.Cmd {
	t.Helper()
	self, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	cmd := exec.Command(self, args...)
	cmd.Env = append(os.Environ(), actAsProgram+"=1")
	return cmd
}

type outcome struct{ stdout, stderr string }

// ecgpipe runs a command line in this process and requires the exit status.
func ecgpipe(t testing.TB, wantStatus int, args ...string) outcome {
	t.Helper()
	var stdout, stderr bytes.Buffer
	if status := execute(t.Context(), args, &stdout, &stderr); status != wantStatus {
		t.Fatalf("ecgpipe %q: status %d, want %d\n%s%s", args, status, wantStatus, &stdout, &stderr)
	}
	return outcome{stdout.String(), stderr.String()}
}

func wantText(t testing.TB, got string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(got, part) {
			t.Errorf("%q is missing from:\n%s", part, got)
		}
	}
}

func TestVersionAndCompletion(t *testing.T) {
	wantText(t, ecgpipe(t, 0, "--version").stdout, "ecgpipe version 0.")
	wantText(t, ecgpipe(t, 0, "completion", "bash").stdout, "__start_ecgpipe")
}

func TestUnknownFlagIsWrongUsage(t *testing.T) {
	wantText(t, ecgpipe(t, exitUsage, "--nonsense").stderr, "unknown flag", "--help")
}
