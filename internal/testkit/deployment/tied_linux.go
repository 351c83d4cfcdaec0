package deployment

import (
	"os/exec"
	"syscall"
)

// Tied makes a command die with the test, even if that panics or times out.
func Tied(command *exec.Cmd) *exec.Cmd {
	command.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL}
	return command
}
