package mapping

import (
	"cmp"
	"context"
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
	upcoming           triple
	more               bool
}

type version struct {
	policyID, eventID string
	recordedAt        schemas.Instant
}

func newRepeats(runLength int) *repeats {
	return &repeats{
		seeds:    [2]maphash.Seed{maphash.MakeSeed(), maphash.MakeSeed()},
		versions: sorter{runLength: runLength},
		replaced: sorter{runLength: runLength},
	}
}

func (r *repeats) add(e *schemas.Event, line int) error {
	v := version{e.PolicyID, e.EventID, e.RecordedAt}
	return r.versions.add(triple{maphash.Comparable(r.seeds[0], v), maphash.Comparable(r.seeds[1], v), ^uint64(line)}) //nolint:gosec // lines are positive
}

func (r *repeats) finish(ctx context.Context) error {
	defer r.versions.close()
	if err := r.versions.finish(); err != nil {
		return err
	}
	var standing triple
	for {
		row, ok, err := r.versions.next()
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		if !ok {
			break
		}
		if row.a != standing.a || row.b != standing.b {
			standing = row
		} else if err := r.replaced.add(triple{a: ^row.c, b: ^standing.c}); err != nil {
			return err
		}
	}
	if err := r.replaced.finish(); err != nil {
		return err
	}
	return r.advance()
}

// replacement is the line that stands in place of this one, or 0.
func (r *repeats) replacement(line int) (int, error) {
	if !r.more || r.upcoming.a != uint64(line) { //nolint:gosec // lines are positive
		return 0, nil
	}
	later := int(r.upcoming.b) //nolint:gosec // it was an int
	return later, r.advance()
}

func (r *repeats) advance() (err error) {
	r.upcoming, r.more, err = r.replaced.next()
	return err
}

// close frees the temporary files, and forgets every row.
func (r *repeats) close() {
	r.versions.close()
	r.replaced.close()
	r.more = false
}
