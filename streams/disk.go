package streams

import (
	"encoding/binary"
	"errors"
	"fmt"
	"log/slog"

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

func openDisk(dir, lineage string, log *slog.Logger) (*pebble.DB, error) {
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
		return fmt.Errorf("the state in %s has format %s, from a later release: upgrade, or delete the folder to rebuild it", dir, format)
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
