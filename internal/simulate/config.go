package simulate

import (
	"errors"
	"fmt"

	"github.com/vigie-pricing/vigie/schemas"
)

// Config decides every event of a book.
type Config struct {
	Seed uint64
	// Policies is about how many are in force at any time. A fleet counts as one.
	Policies int
	// From is the first day of cover, and of recording.
	From           schemas.Date
	Deteriorations []Deterioration
}

const (
	// maxPolicies turns a slip of the keyboard into an error: the whole book is in memory.
	maxPolicies = 10_000_000

	// These years keep old inceptions and late settlements among the dates that
	// events allow, and inflated amounts among their amounts.
	firstStartYear, lastStartYear, endYear = 1950, 2100, 2200
)

func (c Config) validate() error {
	var faults []error
	if c.Policies < 1 || c.Policies > maxPolicies {
		faults = append(faults, fmt.Errorf("the number of policies must be between 1 and %d, not %d", maxPolicies, c.Policies))
	}
	if c.From < schemas.NewDate(firstStartYear, 1, 1) || c.From >= schemas.NewDate(lastStartYear+1, 1, 1) {
		faults = append(faults, fmt.Errorf("the first day must be in the years %d to %d, not %q", firstStartYear, lastStartYear, c.From))
	}
	for i, d := range c.Deteriorations {
		if err := d.validate(); err != nil {
			faults = append(faults, fmt.Errorf("deterioration %d: %w", i+1, err))
		}
	}
	return errors.Join(faults...)
}
