package book

import "github.com/vigie-pricing/vigie/schemas"

const (
	// recordBytes is where a unit's intervals are split over several results.
	recordBytes = 256 << 10
	// maxIntervalBytes keeps one interval within a Kafka record. Only attributes
	// or covers heaped up over many events can reach it.
	maxIntervalBytes = 4 << 20
	// periodsPerRecord is as many removals as fit in recordBytes.
	periodsPerRecord = recordBytes / 10
)

// writer encodes the results of one revision. It holds the last one back, for
// the summary of the change to go with it.
type writer struct {
	out      Output
	loud     bool
	revision *revision
	policyID string
	// listing is set until it has gone out with a result.
	listing       *schemas.Listing
	held, holding []byte
	changed       bool
}

var issued, withdrawn = &schemas.Listing{Issued: true}, &schemas.Listing{}

func (w *writer) begin(policyID string, r *revision, out Output, loud bool) {
	*w = writer{out: out, loud: loud, revision: r, policyID: policyID, held: w.held[:0], holding: w.holding}
	if r.after.Issued && !r.before.Issued {
		w.listing = issued
	} else if r.before.Issued && !r.after.Issued {
		w.listing = withdrawn
	}
}

func (w *writer) write(result *schemas.Result) {
	if len(w.held) > 0 {
		w.out.Emit(w.policyID, w.held)
	}
	result.PolicyID, result.Version, result.KnownAt = w.policyID, w.revision.version, w.revision.knownAt
	result.Listing, w.listing = w.listing, nil
	w.held, w.changed = result.AppendProto(w.held[:0]), true
}

func (w *writer) unit(c *unitChange) {
	for removed, added := c.removed, c.added; w.loud && len(removed)+len(added) > 0; {
		periods, intervals := min(len(removed), periodsPerRecord), 0
		for size := 0; intervals < len(added) && size < recordBytes; intervals++ {
			size += bound(&added[intervals])
		}
		w.write(&schemas.Result{Unit: c.key, Removed: removed[:periods], Intervals: added[:intervals]})
		removed, added = removed[periods:], added[intervals:]
	}
}

func (w *writer) claim(c *schemas.Claim) {
	if attributeBytes(c.Attributes) > maxIntervalBytes {
		c.Attributes = nil
	}
	w.write(&schemas.Result{Claim: c})
}

// end writes what no unit or claim has carried.
func (w *writer) end() {
	if w.listing != nil {
		w.write(&schemas.Result{})
	}
	if conflict := w.revision.conflict; conflict != nil {
		changed := w.changed
		w.write(&schemas.Result{Conflict: conflict})
		if w.changed = changed; !changed {
			w.out.Emit(w.policyID, w.held)
		}
	}
}

func (w *writer) sum(change *schemas.Change) {
	w.held = change.AppendToResult(w.held)
	w.out.Emit(w.policyID, w.held)
}

func attributeBytes(attributes schemas.Attributes) (size int) {
	const framing = 10
	for i := range attributes {
		size += len(attributes[i].Name) + len(attributes[i].Value) + framing
	}
	return size
}

// bound is about the most that an interval takes once encoded. One that could
// never be published would stop its partition, so it is cut down to its
// premium, shown as unpriced.
func bound(interval *schemas.Interval) int {
	const bytesPerPrice, bytesPerProfile = 200, 1000
	size := bytesPerProfile + attributeBytes(interval.Attributes)
	for i := range interval.Prices {
		size += bytesPerPrice + len(interval.Prices[i].Cover) + len(interval.Prices[i].UnpricedReason)
	}
	if size <= maxIntervalBytes {
		return size
	}
	if interval.Attributes = nil; len(interval.Prices) > 0 {
		sum := totalsOfInterval(interval)
		interval.Prices = []schemas.Price{{
			Cover: "*", UnpricedReason: "the unit's attributes and covers exceed the limit of 4 MiB",
			Amounts: schemas.Amounts{
				Premium: sum.Premium, UnpricedPremium: sum.Premium, ListPremium: sum.ListPremium, UnpricedListPremium: sum.ListPremium,
			},
		}}
	}
	return bytesPerProfile
}
