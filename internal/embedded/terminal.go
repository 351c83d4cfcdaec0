package embedded

import (
	"time"

	"github.com/creack/pty"
	"golang.org/x/sys/unix"
)

// attachTerminal makes a private pseudo-terminal the child's standard input.
//
// Unless it believes that a person is typing, libchdb 26.7 aborts on any error
// that ends a connection: a wrong password, an unknown database, a reset socket.
// ClickHouse fixed this after that release, so try without at the next upgrade.
func attachTerminal() error {
	keyboard, terminal, err := pty.Open()
	if err != nil {
		return err
	}
	defer terminal.Close()

	// Should serveQuery fail, ClickHouse now waits at a prompt instead of
	// ending. Ctrl-D ends it, and is repeated because the prompt discards what
	// was typed ahead. Until then nothing reads, and the write may well block.
	go func() {
		for range time.Tick(250 * time.Millisecond) {
			_, _ = keyboard.WriteString("\x04")
		}
	}()
	return unix.Dup2(int(terminal.Fd()), unix.Stdin)
}
