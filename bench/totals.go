package main

import (
	"context"
	"fmt"
	"hash/crc32"
	"math/bits"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/vigie-pricing/vigie/schemas"
)

// totals add up all that a pricer has published. They leave out what only Vigie
// gives: progress markers, conflicts and the remarks on plates.
type totals struct {
	intervals, removed, claims int
	amounts                    schemas.Amounts
	incurred                   schemas.Cents
	// digest covers every other field, in whatever order and records they came.
	digest uint64

	encoded []byte
}

func (t *totals) String() string {
	return fmt.Sprintf("%s intervals and %s removals, premium %s, technical price %s; %s claim results, incurred %s; digest %016x",
		thousands(float64(t.intervals)), thousands(float64(t.removed)), t.amounts.Premium, t.amounts.TechnicalPrice, thousands(float64(t.claims)), t.incurred, t.digest)
}

func (t *totals) add(r *schemas.Result) {
	t.intervals, t.removed = t.intervals+len(r.Intervals), t.removed+len(r.Removed)
	for i := range r.Intervals {
		for j := range r.Intervals[i].Prices {
			t.amounts.Add(&r.Intervals[i].Prices[j].Amounts, 1)
		}
	}
	if r.Claim != nil {
		if t.claims++; len(r.Claim.Valuations) > 0 {
			current := r.Claim.Valuations[len(r.Claim.Valuations)-1]
			t.incurred += current.Paid + current.Reserve - current.Recovered
		}
	}
	if len(r.Intervals)+len(r.Removed) > 0 || r.Claim != nil {
		t.hash(r, schemas.Result{Unit: r.Unit, Removed: r.Removed, Intervals: r.Intervals, Claim: r.Claim})
	}
	if r.Listing != nil {
		t.hash(r, schemas.Result{Listing: r.Listing})
	}
	// An event that changes only a remark has a change too, of nothing.
	if r.Change != nil && r.Change.Before != r.Change.After {
		t.hash(r, schemas.Result{Change: r.Change})
	}
}

func (t *totals) hash(of *schemas.Result, part schemas.Result) {
	part.PolicyID, part.Version, part.KnownAt = of.PolicyID, of.Version, of.KnownAt
	t.encoded = part.AppendProto(t.encoded[:0])
	const spread = 0x9e3779b97f4a7c15
	t.digest += bits.RotateLeft64(uint64(crc32.ChecksumIEEE(t.encoded))*spread, 29)
}

// totals reads the prices topic to its end.
func (r *rig) totals(ctx context.Context) (*totals, error) {
	t := new(totals)
	var result schemas.Result
	return t, r.read(ctx, r.Prices, func(record *kgo.Record) error {
		err := result.UnmarshalProto(string(record.Value))
		t.add(&result)
		return err
	})
}
