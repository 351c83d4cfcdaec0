package pagelog

import (
	"iter"
	"slices"
)

// place is where a page is: an address in the log, which runs on from one segment to the next.
type place struct {
	hash, bytes uint32
	at          int64
}

const shardBits = 12

// index is the places in order of hash, as many short lists. Unlike a hash
// table it is always nearly full, and never grows all at once.
type index [1 << shardBits][]place

// seek is a hash's list, and its first position with no lower hash.
func (x *index) seek(hash uint32) (shard *[]place, at int) {
	shard = &x[hash>>(32-shardBits)]
	// Hashes are even, so this guess is a few places off.
	at = int(uint64(hash<<shardBits) * uint64(len(*shard)) >> 32)
	for at < len(*shard) && (*shard)[at].hash < hash {
		at++
	}
	for at > 0 && (*shard)[at-1].hash >= hash {
		at--
	}
	return shard, at
}

func leading(places []place, hash uint32) []place {
	n := 0
	for n < len(places) && places[n].hash == hash {
		n++
	}
	return places[:n]
}

func (x *index) with(hash uint32) []place {
	shard, at := x.seek(hash)
	return leading((*shard)[at:], hash)
}

// from yields the places of one hash after another.
func (x *index) from(hash uint32) iter.Seq[[]place] {
	return func(yield func([]place) bool) {
		_, at := x.seek(hash)
		for _, shard := range x[hash>>(32-shardBits):] {
			for shard, at = shard[at:], 0; len(shard) > 0; {
				alike := leading(shard, shard[0].hash)
				if shard = shard[len(alike):]; !yield(alike) {
					return
				}
			}
		}
	}
}

// move puts a page in place of the one at an address, if any, and gives the size
// of that one. A page of no bytes only removes it.
func (x *index) move(from int64, to place) (oldBytes uint32) {
	shard, at := x.seek(to.hash)
	for i, old := range leading((*shard)[at:], to.hash) {
		if old.at != from {
			continue
		} else if (*shard)[at+i] = to; to.bytes == 0 {
			*shard = slices.Delete(*shard, at+i, at+i+1)
		}
		return old.bytes
	}
	if to.bytes == 0 {
		return 0
	}
	if n := len(*shard); n == cap(*shard) {
		*shard = append(slices.Grow([]place(nil), n+n/8+4), *shard...)
	}
	*shard = slices.Insert(*shard, at, to)
	return 0
}
