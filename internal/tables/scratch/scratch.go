// Package scratch makes temporary files that do not outlive the process, since
// they hold copies of customers' data.
package scratch

import (
	"errors"
	"fmt"
	"os"
)

// File is a temporary file that only this process can reach.
type File struct {
	*os.File
	unlinked bool
}

// Create makes a file in the system's temporary folder.
func Create() (*File, error) {
	handle, err := os.CreateTemp("", "vigie-*")
	if err != nil {
		return nil, fmt.Errorf("a temporary file is needed (TMPDIR says where): %w", err)
	}
	// Unlinked while open, it vanishes even after a kill. Windows refuses this.
	return &File{File: handle, unlinked: os.Remove(handle.Name()) == nil}, nil
}

// Close closes and removes the file.
func (f *File) Close() error {
	err := f.File.Close()
	if !f.unlinked {
		err = errors.Join(err, os.Remove(f.Name()))
	}
	return err
}
