package embedded

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"strings"
	"syscall"
	"testing"
	"time"
)

const (
	hostKindEnv = "VIGIE_TEST_HOST_KIND"
	hostDirEnv  = "VIGIE_TEST_HOST_DIR"

	// patience only keeps a broken test from hanging.
	patience = time.Minute
)

func TestMain(m *testing.M) {
	RunEngineChild()
	if kind := os.Getenv(hostKindEnv); kind != "" {
		if err := runHost(kind, os.Getenv(hostDirEnv)); err != nil {
			fmt.Fprintln(os.Stderr, err)
			os.Exit(1)
		}
		return
	}
	os.Exit(m.Run())
}

// runHost starts a server, prints its address and waits to be killed.
func runHost(kind, dir string) error {
	signal.Notify(make(chan os.Signal, 1), os.Interrupt)
	if kind == "broker" {
		b, err := StartBroker(dir, "")
		if err != nil {
			return err
		}
		defer b.Close()
		fmt.Println(b.Addr())
	} else {
		e, err := StartEngine(context.Background(), engineOptions(dir))
		if err != nil {
			return err
		}
		defer e.Close()
		fmt.Println(e.DSN())
	}
	_, err := io.Copy(io.Discard, os.Stdin)
	return err
}

// startHost runs a server in another process, which leads a process group as a
// shell's job does. It returns the server's address, the pid, and a function
// that sends SIGKILL.
func startHost(t *testing.T, kind, dir string) (addr string, pid int, kill func()) {
	t.Helper()
	cmd := exec.Command(os.Args[0])
	cmd.Env = append(os.Environ(), hostKindEnv+"="+kind, hostDirEnv+"="+dir)
	cmd.Stderr = os.Stderr
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	_, err := cmd.StdinPipe()
	must(t, err)
	stdout, err := cmd.StdoutPipe()
	must(t, err)
	must(t, cmd.Start())
	kill = func() {
		_ = cmd.Process.Kill()
		_ = cmd.Wait()
	}
	t.Cleanup(kill)
	line, err := bufio.NewReader(stdout).ReadString('\n')
	must(t, err)
	return strings.TrimSpace(line), cmd.Process.Pid, kill
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantError(t *testing.T, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Fatalf("got error %v, want one with %q", err, text)
	}
}

func eventually(t *testing.T, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(patience); !done(); time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting until %s", what)
		}
	}
}
