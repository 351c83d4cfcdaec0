package cube

import (
	"hash/maphash"
	"strings"
)

// dictionary numbers texts from 1 as they come; the empty text is 0. It holds
// no pointer for each text, so millions of them cost the collector nothing.
type dictionary struct {
	texts strings.Builder
	ends  []int
	// slots are an open-addressing table of codes, at most half full.
	slots []uint32
}

var seed = maphash.MakeSeed()

// size is above every code.
func (d *dictionary) size() int { return len(d.ends) + 1 }

func (d *dictionary) text(code int64) string { return d.frozen().text(code) }

// frozen can be read while the dictionary grows.
func (d *dictionary) frozen() frozen { return frozen{d.texts.String(), d.ends} }

type frozen struct {
	texts string
	ends  []int
}

func (f frozen) text(code int64) string {
	switch code {
	case 0:
		return ""
	case 1:
		return f.texts[:f.ends[0]]
	}
	return f.texts[f.ends[code-2]:f.ends[code-1]]
}

// slot holds the text's code, or is the free one that would.
func (d *dictionary) slot(text string) *uint32 {
	for at := maphash.String(seed, text); ; at++ {
		if slot := &d.slots[at&uint64(len(d.slots)-1)]; *slot == 0 || d.text(int64(*slot)) == text {
			return slot
		}
	}
}

func (d *dictionary) find(text string) (code int64, known bool) {
	if text != "" && len(d.ends) > 0 {
		code = int64(*d.slot(text))
	}
	return code, code != 0 || text == ""
}

// code adds the text if it is new.
func (d *dictionary) code(text string) int64 {
	if text == "" {
		return 0
	}
	if 2*len(d.ends) >= len(d.slots) {
		d.slots = make([]uint32, max(2*len(d.slots), 8))
		for code := 1; code < d.size(); code++ {
			*d.slot(d.text(int64(code))) = uint32(code)
		}
	}
	slot := d.slot(text)
	if *slot == 0 {
		d.texts.WriteString(text)
		d.ends = append(d.ends, d.texts.Len())
		*slot = uint32(len(d.ends))
	}
	return int64(*slot)
}

func (d *dictionary) bytes() int { return d.texts.Cap() + 8*cap(d.ends) + 4*len(d.slots) }
