//go:build !linux

package deployment

import "os/exec"

// Tied does nothing where the system cannot end a child with its parent.
func Tied(command *exec.Cmd) *exec.Cmd { return command }
