package embedded

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
)

const (
	logFile      = "engine.log"
	logTailBytes = 4 << 10
)

// A process is the parent's view of one engine child.
type process struct {
	cmd   *exec.Cmd
	ended chan struct{}
	err   error // How it ended; set before ended is closed.
}

// spawn starts this program again as the engine in dir.
func spawn(dir, library, port string) (*process, error) {
	self, err := os.Executable()
	if err != nil {
		return nil, err
	}
	logPath := filepath.Join(dir, logFile)
	_ = os.Rename(logPath, logPath+".old") // Absent the first time.
	log, err := os.OpenFile(logPath, os.O_WRONLY|os.O_CREATE|os.O_TRUNC|os.O_APPEND, 0o600)
	if err != nil {
		return nil, err
	}
	defer log.Close()
	childEnd, lifeline, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	defer childEnd.Close()

	cmd := exec.Command(self)
	cmd.Args = []string{"vigie-engine"} // Its name in ps.
	cmd.Dir, cmd.Stdout, cmd.Stderr = dir, log, log
	cmd.ExtraFiles = []*os.File{childEnd}
	// Nothing is inherited: ClickHouse would obey the CLICKHOUSE_* variables
	// and the files in HOME that the user keeps for some other server.
	cmd.Env = []string{childLibraryEnv + "=" + library, childPortEnv + "=" + port, "HOME=" + dir, "TZ=UTC"}
	// In a group of its own, the terminal's Ctrl-C does not reach it.
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	if err := cmd.Start(); err != nil {
		lifeline.Close()
		return nil, err
	}

	p := &process{cmd: cmd, ended: make(chan struct{})}
	go func() {
		defer close(p.ended)
		defer lifeline.Close()
		_ = cmd.Wait() // Any end is an error to report, even status 0.
		p.err = fmt.Errorf("stopped (%s); %s ends with:\n%s", cmd.ProcessState, logPath, tail(logPath))
	}()
	return p, nil
}

// kill ends the child, if it is still running, and waits for it.
func (p *process) kill() {
	_ = p.cmd.Process.Kill() // Fails only if it has already ended.
	<-p.ended
}

// tail returns the end of a log, for an error message.
func tail(path string) []byte {
	f, err := os.Open(path)
	if err != nil {
		return []byte(err.Error())
	}
	defer f.Close()
	_, _ = f.Seek(-logTailBytes, io.SeekEnd) // A shorter file is read whole.
	text, _ := io.ReadAll(f)
	return bytes.TrimSpace(text)
}
