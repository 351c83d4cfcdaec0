package development

// Movements are how the cost, or the number, of some claims came to be known.
// Both lists are by age in days since occurrence, up to [MaxDelayDays]. They
// are whole numbers, so pooling them in any order gives the same pattern.
type Movements struct {
	// changes are by the age at which they happened, and standing is the
	// present total by the age that the claims have now.
	changes, standing []int64
}

// AddChange records that claims moved by an amount at an age.
func (m *Movements) AddChange(ageDays int, amount int64) {
	m.changes = addAt(m.changes, ageDays, amount)
}

// AddStanding records the sum of all the changes of the claims that now have an age.
func (m *Movements) AddStanding(ageDays int, amount int64) {
	m.standing = addAt(m.standing, ageDays, amount)
}

func (m *Movements) add(other *Movements) {
	for age, amount := range other.changes {
		m.AddChange(age, amount)
	}
	for age, amount := range other.standing {
		m.AddStanding(age, amount)
	}
}

func addAt(byAge []int64, ageDays int, amount int64) []int64 {
	if amount == 0 {
		return byAge
	}
	ageDays = min(max(ageDays, 0), MaxDelayDays)
	if ageDays >= len(byAge) {
		byAge = append(byAge, make([]int64, ageDays+1-len(byAge))...)
	}
	byAge[ageDays] += amount
	return byAge
}

// Pattern is the share of the ultimate that is known by the end of each day of
// age. It is 1 past its end, and above 1 where reserves are later released.
type Pattern []float64

// maxShare keeps a mistyped reserve, since released, from taking away more than
// the whole expected loss.
const maxShare = 2

// Pattern is the chain ladder with origins and devs of one day, and no tail:
//
//	share(d-1) = share(d) (C(d-1) + typical) / (C(d) + typical)
//
// where C sums the claims that have reached age d. As in [FitDelay], one
// imaginary claim of typical size steadies the ages that few have reached.
// A day on which either sum is not positive moves nothing.
func (m *Movements) Pattern(typical int64) Pattern {
	pattern := make(Pattern, len(m.changes))
	reached, share := typical, 1.0
	for age := max(len(m.changes), len(m.standing)) - 1; age >= 0; age-- {
		if age < len(m.standing) {
			reached += m.standing[age]
		}
		if age < len(m.changes) {
			pattern[age] = min(share, maxShare)
			before := reached - m.changes[age]
			if before > 0 && reached > 0 {
				share *= float64(before) / float64(reached)
			}
			reached = before
		}
	}
	return pattern
}

// Share is the part known at an age; before occurrence it is 0.
func (p Pattern) Share(ageDays int) float64 { return DelayCurve{Shares: p}.Reported(ageDays) }
