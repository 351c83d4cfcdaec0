package streams

import (
	"hash/maphash"

	"github.com/twmb/franz-go/pkg/kgo"
)

// keyTable finds a key's rows, by linear probing. It stands in for a map for the
// sake of warm: with a large book, waiting for memory is most of a lookup.
type keyTable struct {
	slots []keySlot
	count int
	// touched keeps the compiler from dropping the loads that warm makes.
	touched byte
}

type keySlot struct {
	hash uint64
	rows *Rows
}

func (t *keyTable) mask() uint64 { return uint64(len(t.slots) - 1) }

func (t *keyTable) find(hash uint64, key string) *Rows {
	for at := hash & t.mask(); t.count > 0 && t.slots[at].rows != nil; at = (at + 1) & t.mask() {
		if slot := t.slots[at]; slot.hash == hash && slot.rows.key == key {
			return slot.rows
		}
	}
	return nil
}

func (t *keyTable) insert(hash uint64, rows *Rows) {
	if 2*(t.count+1) > len(t.slots) {
		old := t.slots
		t.slots, t.count = make([]keySlot, max(2*len(old), 64)), 0
		for _, slot := range old {
			if slot.rows != nil {
				t.insert(slot.hash, slot.rows)
			}
		}
	}
	at := hash & t.mask()
	for t.slots[at].rows != nil {
		at = (at + 1) & t.mask()
	}
	t.slots[at] = keySlot{hash, rows}
	t.count++
}

// remove moves later slots back into the gap, so that no probe stops short.
func (t *keyTable) remove(hash uint64, rows *Rows) {
	gap := hash & t.mask()
	for t.slots[gap].rows != rows {
		gap = (gap + 1) & t.mask()
	}
	for at := (gap + 1) & t.mask(); t.slots[at].rows != nil; at = (at + 1) & t.mask() {
		if probes := (at - t.slots[at].hash) & t.mask(); probes >= (at-gap)&t.mask() {
			t.slots[gap], gap = t.slots[at], at
		}
	}
	t.slots[gap] = keySlot{}
	t.count--
}

// warm loads what some records will need into the processor's cache. Each pass
// makes loads that do not depend on one another, so their delays overlap.
func (t *keyTable) warm(records []*kgo.Record) {
	const cacheLineBytes, mostBytes = 64, 2048
	if t.count == 0 {
		return
	}
	var hashes [recordsPerLock]uint64
	var found [recordsPerLock]*Rows
	var touched byte
	touch := func(b []byte) {
		for at := 0; at < min(len(b), mostBytes); at += cacheLineBytes {
			touched += b[at]
		}
	}
	for _, record := range records {
		touch(record.Value)
	}
	for i, record := range records {
		hashes[i] = maphash.Bytes(hashSeed, record.Key)
	}
	for i := range records {
		found[i] = t.slots[hashes[i]&t.mask()].rows
	}
	for i := range records {
		if next := t.slots[(hashes[i]+1)&t.mask()]; next.hash == hashes[i] {
			found[i] = next.rows
		}
		if found[i] != nil {
			touched += byte(found[i].count)
		}
	}
	for _, rows := range found {
		if rows != nil && rows.key != "" && rows.index == nil {
			touched += rows.key[0]
			touch(rows.data[:cap(rows.data)])
		}
	}
	t.touched = touched
}
