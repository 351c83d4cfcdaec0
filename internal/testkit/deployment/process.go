package deployment

import (
	"bytes"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// Process is one program of a deployment. It keeps its address across restarts.
type Process struct {
	URL string

	d         *Deployment
	program   string
	arguments []string
	logPath   string
	command   *exec.Cmd
	done      chan struct{}
}

// FreeAddress is a loopback address on which nothing listens.
func FreeAddress(t testing.TB) string {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	return listener.Addr().String()
}

func (d *Deployment) add(program string, arguments ...string) *Process {
	address := FreeAddress(d.t)
	p := &Process{
		URL: "http://" + address, d: d, program: program, arguments: append(arguments, "--listen", address),
		logPath: filepath.Join(d.Dir, fmt.Sprintf("%s-%d.log", program, len(d.Processes))),
	}
	d.Processes = append(d.Processes, p)
	d.t.Cleanup(func() {
		if output := p.Output(); strings.Contains(output, "DATA RACE") || d.t.Failed() {
			d.t.Errorf("%s printed:\n%s", program, output)
		}
	})
	return p
}

// Start starts the process unless it is running.
func (p *Process) Start() {
	if !p.exited() {
		return
	}
	log, err := os.OpenFile(p.logPath, os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o600)
	p.d.must(err)
	defer log.Close()
	command, done := Tied(exec.Command(Program(p.program), p.arguments...)), make(chan struct{})
	command.Stdout, command.Stderr = log, log
	p.d.must(command.Start())
	p.command, p.done = command, done
	go func() {
		_ = command.Wait() // End gives the status
		close(done)
	}()
}

func (p *Process) exited() bool {
	select {
	case <-p.done:
		return true
	default:
		return p.done == nil
	}
}

// End sends a signal, unless it is nil, and gives the exit status.
func (p *Process) End(signal os.Signal) int {
	if p.command == nil {
		return 0
	}
	if signal != nil {
		_ = p.command.Process.Signal(signal) // it may have ended already
	}
	Eventually(p.d.t, p.program+" to end", p.exited)
	return p.command.ProcessState.ExitCode()
}

// Pid is that of the running process.
func (p *Process) Pid() int { return p.command.Process.Pid }

// Output is all that the process has printed.
func (p *Process) Output() string {
	output, _ := os.ReadFile(p.logPath) // absent until it has started
	return string(output)
}

// Eventually fails the test if a condition does not come to hold.
func Eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	// Long enough for the engine's first download.
	for deadline := time.Now().Add(5 * time.Minute); !holds(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("gave up waiting for " + what)
		}
	}
}

// Outcome is what a command did.
type Outcome struct {
	Stdout, Stderr string
	Status         int
}

// Run runs one of the programs to its end, with more environment variables.
func Run(t testing.TB, environment []string, program string, arguments ...string) Outcome {
	t.Helper()
	var stdout, stderr bytes.Buffer
	command := exec.CommandContext(t.Context(), filepath.Join(binDir, program), arguments...)
	command.Stdout, command.Stderr, command.Env = &stdout, &stderr, append(append(os.Environ(), "VIGIE_REJECTS_DIR="+t.TempDir()), environment...)
	if err := command.Run(); err != nil && !errors.As(err, new(*exec.ExitError)) {
		t.Fatal(err)
	}
	return Outcome{stdout.String(), stderr.String(), command.ProcessState.ExitCode()}
}

// Vigie runs a client command against the deployment, and checks its exit status.
func (d *Deployment) Vigie(status int, arguments ...string) Outcome {
	d.t.Helper()
	outcome := Run(d.t, []string{"VIGIE_SERVER=" + d.URL}, "vigie", arguments...)
	if outcome.Status != status {
		d.t.Fatalf("vigie %s exited with %d, want %d:\n%s%s", strings.Join(arguments, " "), outcome.Status, status, outcome.Stdout, outcome.Stderr)
	}
	return outcome
}
