package streams

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/maphash"
	"slices"
	"strings"

	"github.com/cockroachdb/pebble/v2"
)

// cache holds a partition's recent rows, and writes them back at checkpoints. A
// row that changes ten times between two of them is written once.
type cache struct {
	db        *pebble.DB
	partition int32
	keys      keyTable
	// queue is the keys in the order in which they are up for eviction.
	queue []*Rows
	dirty []*Rows
	bytes int
	// whole says that Pebble holds nothing that is missing here, as after a start
	// from nothing and until the first eviction.
	whole bool
	// iterator serves every read between two checkpoints, as only they write.
	iterator       *pebble.Iterator
	scratch, spare []byte
}

// diskKey is valid until the next call.
func (c *cache) diskKey(key string, table byte, rowKey string) []byte {
	c.scratch = append(append(append(rowsPrefix(c.scratch[:0], c.partition), key...), 0, table), rowKey...)
	return c.scratch
}

func (c *cache) rows(key string) (*Rows, error) {
	hash := maphash.String(hashSeed, key)
	if r := c.keys.find(hash, key); r != nil {
		r.used = true
		return r, nil
	}
	if strings.IndexByte(key, 0) >= 0 {
		return nil, fmt.Errorf("the key %q holds a NUL byte", key)
	}
	r := &Rows{cache: c, key: strings.Clone(key), whole: true}
	if c.bytes += r.bytes(); !c.whole {
		if err := r.readAhead(); err != nil {
			c.bytes -= r.bytes()
			return nil, err
		}
	}
	c.keys.insert(hash, r)
	c.queue = append(c.queue, r)
	return r, nil
}

func (c *cache) seek(key []byte) (valid bool, err error) {
	if c.iterator == nil {
		bounds := &pebble.IterOptions{LowerBound: rowsPrefix(nil, c.partition), UpperBound: rowsPrefix(nil, c.partition+1)}
		if c.iterator, err = c.db.NewIter(bounds); err != nil {
			return false, err
		}
	}
	return c.iterator.SeekGE(key), c.iterator.Error()
}

// iterate visits the stored keys that start with prefix, less that prefix,
// until visit returns false.
func (c *cache) iterate(prefix []byte, visit func(rest, value []byte) bool) error {
	valid, err := c.seek(prefix)
	for ; valid; valid = c.iterator.Next() {
		rest, within := bytes.CutPrefix(c.iterator.Key(), prefix)
		if !within {
			break
		}
		var value []byte
		if value, err = c.iterator.ValueAndErr(); err != nil || !visit(rest, value) {
			break
		}
	}
	if err == nil {
		err = c.iterator.Error()
	}
	if err != nil {
		return fmt.Errorf("reading local state: %w", err)
	}
	return nil
}

// storedKeys lists the keys that had rows at the last checkpoint.
func (c *cache) storedKeys(after string, limit int) (keys []string, err error) {
	prefixLength := len(rowsPrefix(nil, c.partition))
	for len(keys) < limit {
		// The byte after a key is 0, so 1 skips all of its rows.
		c.scratch = append(append(rowsPrefix(c.scratch[:0], c.partition), after...), 1)
		if valid, err := c.seek(c.scratch); !valid {
			return keys, err
		}
		key, _, _ := bytes.Cut(c.iterator.Key()[prefixLength:], []byte{0})
		after = string(key)
		keys = append(keys, after)
	}
	return keys, nil
}

// writeBack stores the changed rows and the next offset atomically.
func (c *cache) writeBack(nextOffset int64) error {
	// Pebble inserts keys fastest in order.
	slices.SortFunc(c.dirty, func(a, b *Rows) int { return strings.Compare(a.key, b.key) })
	batch := c.db.NewBatch()
	err := batch.Set(offsetKey(c.partition), binary.BigEndian.AppendUint64(nil, uint64(nextOffset)), nil)
	var changed []row
	for _, r := range c.dirty {
		changed = r.appendDirty(changed[:0])
		slices.SortFunc(changed, compareRows)
		for i := range changed {
			err = errors.Join(err, write(batch, c.diskKey(r.key, changed[i].table, changed[i].key), changed[i].value))
		}
	}
	clear(c.dirty)
	c.dirty = c.dirty[:0]
	if err == nil {
		err = batch.Commit(pebble.NoSync)
	}
	return errors.Join(err, batch.Close(), c.closeIterator())
}

func write(batch *pebble.Batch, key []byte, value string) error {
	if value == "" {
		return batch.Delete(key, nil)
	}
	op := batch.SetDeferred(len(key), len(value))
	copy(op.Key, key)
	copy(op.Value, value)
	return op.Finish()
}

// evict drops the keys least recently used. Nothing may be dirty.
func (c *cache) evict(toBytes int) {
	for c.bytes > toBytes && len(c.queue) > 0 {
		r := c.queue[0]
		c.queue[0], c.queue = nil, c.queue[1:]
		if r.used {
			r.used, c.queue = false, append(c.queue, r)
			continue
		}
		c.keys.remove(maphash.String(hashSeed, r.key), r)
		c.bytes, c.whole = c.bytes-r.bytes(), false
	}
}

func (c *cache) closeIterator() (err error) {
	if c.iterator != nil {
		err, c.iterator = c.iterator.Close(), nil
	}
	return err
}
