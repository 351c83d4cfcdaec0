package streams

import (
	"errors"
	"fmt"
	"hash/crc32"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/gofrs/flock"

	"github.com/vigie-pricing/vigie/internal/pagelog"
)

// A stage's folder holds a lock, a label, and a log of pages for each partition that it has had.
const (
	lockFile = "LOCK"
	// The label's lines are a checksum of the rest, the folder's format, and the lineage.
	labelFile    = "LABEL"
	folderFormat = "1"
)

var pagesFile = regexp.MustCompile(`^\d+-[0-9a-f]{16}\` + pagelog.Extension + `$`)

// DeleteState removes a stopped stage's files from its folder, and nothing else that is there.
func DeleteState(dir string) error { return deleteFiles(dir, true) }

func deleteFiles(dir string, lockToo bool) error {
	entries, err := os.ReadDir(dir)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	for _, entry := range entries {
		if name := entry.Name(); pagesFile.MatchString(name) || name == labelFile || lockToo && name == lockFile {
			err = errors.Join(err, os.Remove(filepath.Join(dir, name)))
		}
	}
	return err
}

// claimFolder locks a folder, and marks it as a lineage's unless it is another's.
func claimFolder(dir, lineage string, log *slog.Logger) (*flock.Flock, error) {
	if err := os.MkdirAll(dir, 0o750); err != nil {
		return nil, fmt.Errorf("opening the state in %s: %w", dir, err)
	}
	lock := flock.New(filepath.Join(dir, lockFile))
	if locked, err := lock.TryLock(); err != nil {
		return nil, fmt.Errorf("opening the state in %s: %w", dir, err)
	} else if !locked {
		return nil, fmt.Errorf("the state in %s is in use by another process", dir)
	}
	if err := checkLabel(dir, lineage, log); err != nil {
		return nil, errors.Join(err, lock.Close())
	}
	return lock, nil
}

func label(format, lineage string) string {
	text := format + "\n" + lineage
	return fmt.Sprintf("%08x\n%s", crc32.ChecksumIEEE([]byte(text)), text)
}

// checkLabel starts afresh if there is none or it is damaged, as the input topic has all that the folder held.
func checkLabel(dir, lineage string, log *slog.Logger) error {
	path := filepath.Join(dir, labelFile)
	stored, err := os.ReadFile(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return diskError(err)
	}
	switch lines := strings.SplitN(string(stored), "\n", 3); {
	case len(lines) < 3 || label(lines[1], lines[2]) != string(stored):
		if err == nil {
			log.Warn("the local state is damaged, and is being rebuilt from the log", "file", path)
		}
	case lines[1] != folderFormat:
		return fmt.Errorf("the state in %s has format %s, from a later release: upgrade, or delete the folder to rebuild it", dir, lines[1])
	case lines[2] != lineage:
		return fmt.Errorf("%w: %s was built from topics that have since been recreated or changed; delete the folder to rebuild it", ErrForeignState, dir)
	default:
		return nil
	}
	if err := deleteFiles(dir, false); err != nil {
		return diskError(err)
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE, 0o600)
	if err == nil {
		_, err = file.WriteString(label(folderFormat, lineage))
		err = errors.Join(err, file.Sync(), file.Close())
	}
	return diskError(err)
}

func diskError(err error) error {
	if errors.Is(err, pagelog.ErrDamaged) {
		return fmt.Errorf("%w; the next start rebuilds the state from the log", err)
	} else if err != nil {
		return fmt.Errorf("the local state failed: %w", err)
	}
	return nil
}
