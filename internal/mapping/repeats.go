package mapping

import (
	"cmp"
	"context"
	"encoding/binary"
	"hash/maphash"

	"github.com/vigie-pricing/vigie/schemas"
)

// repeats finds the rows that a later row replaces: those with the same identity
// and recording time. Add every valid row, finish, then ask about each line in
// order.
type repeats struct {
	// Two hashes make 128 bits: no two of a trillion rows will collide.
	seeds [2]maphash.Seed
	// versions holds (hash, hash, complement of line), so the last row of a version
	// sorts first. replaced holds (line, line that stands).
	versions, replaced sorter
	upcoming           []byte
}

type version struct {
	policyID, eventID string
	recordedAt        schemas.Instant
}

var inOrder = binary.BigEndian

func newRepeats(runBytes int) *repeats {
	return &repeats{
		seeds:    [2]maphash.Seed{maphash.MakeSeed(), maphash.MakeSeed()},
		versions: sorter{runBytes: runBytes},
		replaced: sorter{runBytes: runBytes},
	}
}

func (r *repeats) add(e *schemas.Event, line int) error {
	v := version{e.PolicyID, e.EventID, e.RecordedAt}
	var record [24]byte
	inOrder.PutUint64(record[:], maphash.Comparable(r.seeds[0], v))
	inOrder.PutUint64(record[8:], maphash.Comparable(r.seeds[1], v))
	inOrder.PutUint64(record[16:], ^uint64(line))
	return r.versions.add(record[:])
}

func (r *repeats) finish(ctx context.Context) error {
	defer r.versions.close()
	err := r.versions.finish()
	var standing [24]byte
	for err == nil {
		var row []byte
		if row, err = r.versions.next(); row == nil {
			break
		} else if [16]byte(row) != [16]byte(standing[:]) {
			standing = [24]byte(row)
		} else {
			err = r.replaced.add(inOrder.AppendUint64(inOrder.AppendUint64(nil, ^inOrder.Uint64(row[16:])), ^inOrder.Uint64(standing[16:])))
		}
		err = cmp.Or(err, ctx.Err())
	}
	if err = cmp.Or(err, r.replaced.finish()); err == nil {
		r.upcoming, err = r.replaced.next()
	}
	return err
}

// replacement is the line that stands in place of this one, or 0.
func (r *repeats) replacement(line int) (later int, err error) {
	if r.upcoming != nil && inOrder.Uint64(r.upcoming) == uint64(line) {
		later = int(inOrder.Uint64(r.upcoming[8:]))
		r.upcoming, err = r.replaced.next()
	}
	return later, err
}

// close frees the temporary files, and forgets every row.
func (r *repeats) close() {
	r.versions.close()
	r.replaced.close()
	r.upcoming = nil
}
