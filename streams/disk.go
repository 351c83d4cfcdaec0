package streams

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"time"

	"github.com/cockroachdb/pebble/v2"
	"github.com/cockroachdb/pebble/v2/bloom"
)

// The keys in Pebble. A partition is four bytes, big-endian.
//
//	'f'                                    the format of these keys
//	'l'                                    the lineage
//	'o' partition                          the next offset
//	'r' partition key 0x00 table row-key   a row
const (
	formatKey  = "f"
	lineageKey = "l"
	diskFormat = "1"
)

func offsetKey(partition int32) []byte {
	return binary.BigEndian.AppendUint32([]byte{'o'}, uint32(partition))
}

func rowsPrefix(b []byte, partition int32) []byte {
	return binary.BigEndian.AppendUint32(append(b, 'r'), uint32(partition))
}

// damagedMark is left in a folder that was found damaged while in use.
const damagedMark = "DAMAGED"

var ownFile = regexp.MustCompile(`^(\d+\.(sst|log|blob|dbtmp)|(MANIFEST|OPTIONS)-\d+|marker\..+|temporary\..+|CURRENT|LOCK|` + damagedMark + `)$`)

// DeleteState removes a stopped stage's files from its folder, and nothing else that is there.
func DeleteState(dir string) error {
	entries, err := os.ReadDir(dir)
	for _, entry := range entries {
		if ownFile.MatchString(entry.Name()) && entry.Name() != damagedMark {
			err = errors.Join(err, os.Remove(filepath.Join(dir, entry.Name())))
		}
	}
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	return os.RemoveAll(filepath.Join(dir, damagedMark))
}

// openDisk starts afresh if the folder is damaged, as the input topic has all that it held.
func openDisk(dir, lineage string, log *slog.Logger, onDamage func(error)) (db *pebble.DB, err error) {
	isMarked := func() bool {
		_, err := os.Stat(filepath.Join(dir, damagedMark))
		return err == nil
	}
	// Opening comes first in any case: it fails if another stage has the folder.
	if db, err = openPebble(dir, lineage, log, onDamage); err == nil && isMarked() {
		err, _ = pebble.ErrCorruption, db.Close()
	}
	var ofSystem syscall.Errno
	if err == nil || errors.Is(err, ErrForeignState) || errors.Is(err, errLaterRelease) || errors.As(err, &ofSystem) && ofSystem != syscall.ENOENT ||
		strings.Contains(err.Error(), "lock held") || strings.Contains(err.Error(), "format major version") {
		return db, err
	}
	log.Warn("the local state is damaged, and is being rebuilt from the log", "folder", dir, "cause", err)
	if err := DeleteState(dir); err != nil {
		return nil, err
	}
	return openPebble(dir, lineage, log, onDamage)
}

var errLaterRelease = errors.New("from a later release")

func openPebble(dir, lineage string, log *slog.Logger, onDamage func(error)) (*pebble.DB, error) {
	options := &pebble.Options{
		// Pinned, so that a new Pebble does not rewrite folders behind our back.
		FormatMajorVersion: pebble.FormatColumnarBlocks,
		// The input topic is the write-ahead log: a crash loses at most the
		// memtables, each batch whole, and those are replayed.
		DisableWAL: true,
		// Memtables are charged to the block cache, so it must exceed two of them.
		CacheSize:    96 << 20,
		MemTableSize: 32 << 20,
		// Most reads are served by the row cache, so compactions can wait.
		L0CompactionThreshold: 24,
		L0StopWritesThreshold: 64,
		LBaseMaxBytes:         512 << 20,
		Logger:                pebbleLog{log},
		EventListener: &pebble.EventListener{DataCorruption: func(info pebble.DataCorruptionInfo) {
			onDamage(errors.Join(fmt.Errorf("%s is damaged; the next start rebuilds the state from the log", info.Path), os.WriteFile(filepath.Join(dir, damagedMark), nil, 0o600)))
		}},
	}
	options.TargetFileSizes[0] = 16 << 20
	options.Levels[0].FilterPolicy = bloom.FilterPolicy(10)
	options.ApplyCompressionSettings(func() pebble.DBCompressionSettings { return pebble.DBCompressionNone })
	db, err := pebble.Open(dir, options)
	if err != nil {
		return nil, fmt.Errorf("opening the state in %s: %w", dir, err)
	}
	if err := claim(db, dir, lineage); err != nil {
		return nil, errors.Join(err, db.Close())
	}
	return db, nil
}

// closeDisk gives up on a disk that is full, where Pebble would try for ever. That only leaves more to replay.
func closeDisk(db *pebble.DB) error {
	flushed, err := db.AsyncFlush()
	if err == nil {
		select {
		case <-flushed:
		case <-time.After(stopGrace):
			return errors.New("the local state could not be written; is its disk full?")
		}
	}
	return errors.Join(err, db.Close())
}

// claim marks a new folder as this lineage's, and refuses any other.
func claim(db *pebble.DB, dir, lineage string) error {
	format, err := read(db, []byte(formatKey))
	if err != nil {
		return err
	}
	if format == "" {
		batch := db.NewBatch()
		return errors.Join(batch.Set([]byte(formatKey), []byte(diskFormat), nil),
			batch.Set([]byte(lineageKey), []byte(lineage), nil), batch.Commit(pebble.NoSync), batch.Close(), db.Flush())
	}
	if format != diskFormat {
		return fmt.Errorf("the state in %s has format %s, %w: upgrade, or delete the folder to rebuild it", dir, format, errLaterRelease)
	}
	stored, err := read(db, []byte(lineageKey))
	if err == nil && stored != lineage {
		return fmt.Errorf("%w: %s was built from topics that have since been recreated or changed; delete the folder to rebuild it", ErrForeignState, dir)
	}
	return err
}

// read is empty for a key that is absent.
func read(db *pebble.DB, key []byte) (string, error) {
	value, closer, err := db.Get(key)
	if errors.Is(err, pebble.ErrNotFound) {
		return "", nil
	} else if err != nil {
		return "", fmt.Errorf("reading local state: %w", err)
	}
	text := string(value)
	return text, closer.Close()
}

type pebbleLog struct{ log *slog.Logger }

func (l pebbleLog) Infof(format string, args ...any)  { l.log.Debug(fmt.Sprintf(format, args...)) }
func (l pebbleLog) Errorf(format string, args ...any) { l.log.Error(fmt.Sprintf(format, args...)) }

// Fatalf must not return: Pebble calls it when it cannot go on safely.
func (l pebbleLog) Fatalf(format string, args ...any) {
	panic("the local state cannot be written: " + fmt.Sprintf(format, args...))
}
