package streams

import (
	"strings"

	"github.com/cespare/xxhash/v2"

	"github.com/vigie-pricing/vigie/internal/pagelog"
)

// cache holds a partition's recent pages, and writes them back at checkpoints. A
// page that changes ten times between two of them is written once.
type cache struct {
	disk  *pagelog.Log
	pages map[uint32]*page
	// queue is the pages in the order in which they are up for eviction.
	queue []*page
	dirty []*page
	bytes int
	// err is the disk's first failure. Every page reads as empty after it.
	err     error
	onError func(error)
	scratch []byte
}

// The last bit of a hash says whether its page is a key's first, so that keys are listed without reading the others.
const ofKey, ofTable = 0, 1

// nameOf puts first the empty key, which is never listed.
func nameOf(text string, kind uint32) pagelog.Name {
	if text == "" {
		return pagelog.Name{}
	}
	return pagelog.Name{Text: text, Hash: uint32(xxhash.Sum64String(text)>>32)&^1 | kind}
}

// CompareKeys is the order of [Partition.Keys]. It is the same in every run, and has no other meaning.
func CompareKeys(a, b string) int { return nameOf(a, ofKey).Compare(nameOf(b, ofKey)) }

func (c *cache) check(err error) error {
	if err != nil && c.err == nil {
		c.err = diskError(err)
		c.onError(c.err)
	}
	return c.err
}

func (c *cache) cached(name pagelog.Name) *page {
	p := c.pages[name.Hash]
	for p != nil && p.name() != name.Text {
		p = p.alike
	}
	return p
}

func (c *cache) page(name pagelog.Name) *page {
	if p := c.cached(name); p != nil {
		p.used = true
		return p
	}
	data, err := c.disk.Read(name)
	_ = c.check(err) // whoever asked finds it in c.err
	return c.admit(name, data)
}

// expect says that a page will soon be needed.
func (c *cache) expect(name pagelog.Name) {
	if c.cached(name) == nil {
		c.disk.Prefetch(name.Hash)
	}
}

// admit takes a page as the disk has it, or nil for one that it lacks.
func (c *cache) admit(name pagelog.Name, data []byte) *page {
	p := &page{cache: c, data: data, nameBytes: uint32(len(name.Text)), hash: name.Hash, stored: data != nil}
	if data == nil {
		p.data = []byte(name.Text)
	}
	p.takeSpread()
	p.alike, c.pages[p.hash] = c.pages[p.hash], p
	c.queue, c.bytes = append(c.queue, p), c.bytes+p.bytes()
	return p
}

// storedKeys brings in their first pages too, as it has to read them for their names.
func (c *cache) storedKeys(after string, limit int) (keys []string, err error) {
	if limit <= 0 {
		return nil, nil
	}
	from, isFirst := nameOf(after, ofKey), func(hash uint32) bool { return hash&1 == ofKey }
	c.disk.PrefetchWalk(from, isFirst, limit)
	err = c.disk.Walk(from, isFirst, func(name pagelog.Name, data []byte) bool {
		if c.cached(name) == nil {
			c.admit(name, data)
		}
		keys = append(keys, strings.Clone(name.Text))
		return len(keys) < limit
	})
	return keys, c.check(err)
}

// writeBack stores the changed pages and the next offset atomically.
func (c *cache) writeBack(nextOffset int64) error {
	if c.err != nil {
		return c.err
	}
	err := c.disk.Commit(nextOffset, func(yield func(pagelog.Change) bool) {
		for _, p := range c.dirty {
			c.scratch = p.appendContent(c.scratch[:0])
			if !yield(pagelog.Change{Name: pagelog.Name{Text: p.name(), Hash: p.hash}, Content: c.scratch, Stored: p.stored}) {
				return
			}
			p.dirty, p.stored = false, len(c.scratch) > 0
		}
	})
	clear(c.dirty)
	c.dirty = c.dirty[:0]
	return c.check(err)
}

// evict drops the pages least recently used. None may be dirty.
func (c *cache) evict(toBytes int) {
	for c.bytes > toBytes && len(c.queue) > 0 {
		p := c.queue[0]
		c.queue[0], c.queue = nil, c.queue[1:]
		if p.used {
			p.used, c.queue = false, append(c.queue, p)
			continue
		}
		c.forget(p)
	}
}

func (c *cache) forget(p *page) {
	first := c.pages[p.hash]
	link := &first
	for *link != p {
		link = &(*link).alike
	}
	if *link, c.bytes = p.alike, c.bytes-p.bytes(); first == nil {
		delete(c.pages, p.hash)
	} else {
		c.pages[p.hash] = first
	}
}
