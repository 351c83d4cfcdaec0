package book

import "github.com/vigie-pricing/vigie/state"

// keptPolicy is what is worth keeping decoded: a fleet, or a long history.
type keptPolicy struct {
	// policy is nil until it has been opened as a lasting one.
	policy *state.Policy
	totals totals
	// used says that an event has come since the last trim.
	used bool
}

type keptPolicies map[string]*keptPolicy

const (
	// maxKeptBytes bounds a partition's decoded policies, by a rough estimate.
	maxKeptBytes      = 16 << 20
	keptBytesPerEvent = 1500
	keptBytesPerDay   = 80
)

func (p *keptPolicy) bytes() int {
	size := keptBytesPerEvent + keptBytesPerDay*len(p.totals.days)
	if p.policy != nil {
		size += keptBytesPerEvent * p.policy.Events()
	}
	return size
}

// trim lets go of flushed policies, idle ones first. Which of them go is left
// to map order, as it changes no result.
func (k keptPolicies) trim() {
	size := 0
	for _, p := range k {
		size += p.bytes()
	}
	for _, evenUsed := range []bool{false, true} {
		for id, p := range k {
			if size > maxKeptBytes && (evenUsed || !p.used) {
				size -= p.bytes()
				delete(k, id)
			}
			p.used = p.used && !evenUsed
		}
	}
}
