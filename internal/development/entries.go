package development

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
)

// Entry is one line of a triangle in long form. Cumulative and Prior are NaN
// where the line has none.
type Entry struct {
	Line              int
	Origin, Dev       string
	Cumulative, Prior float64
}

type placed struct {
	Entry
	origin, age int
}

// FromEntries lays out lines given in any order. Origins are whole numbers,
// quarters, months or dates. Devs are lags in any unit and from any start, or
// else the years or dates of valuation. A cell with no value is missing if it
// is no later than the latest that has one, and else in the future.
func FromEntries(entries []Entry) (*Triangle, error) {
	cells, err := place(entries)
	if err != nil {
		return nil, err
	}
	var origins, ages []int
	for _, c := range cells {
		if origins = append(origins, c.origin); !math.IsNaN(c.Cumulative) {
			ages = append(ages, c.age)
		}
	}
	origins, ages = distinct(origins), distinct(ages)
	if len(ages) == 0 {
		return nil, errors.New("there is no cumulative value")
	} else if max(len(origins), len(ages)) > MaxPeriods {
		return nil, fmt.Errorf("%d origins by %d devs are more than the limit of %d a side", len(origins), len(ages), MaxPeriods)
	}

	t := &Triangle{Origins: make([]string, len(origins)), Rows: make([][]float64, len(origins))}
	for _, age := range ages {
		t.Devs, t.devTimes = append(t.Devs, strconv.Itoa(age)), append(t.devTimes, float64(age))
	}
	for i := range t.Rows {
		t.Rows[i] = slices.Repeat([]float64{math.NaN()}, len(ages))
	}
	priors := make([]*placed, len(origins))
	for _, c := range cells {
		i, _ := slices.BinarySearch(origins, c.origin)
		if j, found := slices.BinarySearch(ages, c.age); found {
			t.Rows[i][j] = c.Cumulative
		}
		if t.Origins[i] = c.Origin; math.IsNaN(c.Prior) {
			continue
		} else if other := priors[i]; other != nil && other.Prior != c.Prior {
			return nil, fmt.Errorf("line %d: origin %s has another prior on line %d", c.Line, c.Origin, other.Line)
		}
		priors[i] = &c
	}
	t.cutAtPresent(origins)
	return t, t.setPriors(priors)
}

func place(entries []Entry) ([]placed, error) {
	cells, lines := make([]placed, len(entries)), map[[2]int]int{}
	var first [2]period
	for n, e := range entries {
		origin, err := parsePeriod(e.Origin)
		if err != nil {
			return nil, fmt.Errorf("line %d: origin: %w", e.Line, err)
		}
		dev, err := parsePeriod(e.Dev)
		if err != nil {
			return nil, fmt.Errorf("line %d: dev: %w", e.Line, err)
		}
		if n == 0 {
			first = [2]period{origin, dev}
		}
		c := placed{e, origin.position(), dev.age(origin)}
		switch other, repeated := lines[[2]int{c.origin, c.age}]; {
		case origin.dated != first[0].dated || origin.isYear() != first[0].isYear() || dev.dated != first[1].dated:
			return nil, fmt.Errorf("line %d: origin %s and dev %s are not written like those on line %d", e.Line, e.Origin, e.Dev, entries[0].Line)
		case c.age < 0 && !math.IsNaN(e.Cumulative):
			return nil, fmt.Errorf("line %d: dev %s is before origin %s", e.Line, e.Dev, e.Origin)
		case repeated:
			return nil, fmt.Errorf("line %d: origin %s at dev %s is already given on line %d", e.Line, e.Origin, e.Dev, other)
		}
		cells[n], lines[[2]int{c.origin, c.age}] = c, e.Line
	}
	return cells, nil
}

func distinct[T int | int64](values []T) []T {
	slices.Sort(values)
	return slices.Compact(values)
}

// cutAtPresent drops the future from full rows. Origins and devs may be in
// different units, such as years and months: the median step of the staircase
// says how many of one make the other.
func (t *Triangle) cutAtPresent(origins []int) {
	var slopes []float64
	for i := 1; i < len(origins); i++ {
		// A row that reaches the last column may have been cut short there.
		if older, newer := t.latest(i-1), t.latest(i); newer >= 0 && older > newer && (older < len(t.Devs)-1 || slopes == nil) {
			slopes = append(slopes, (t.devTimes[older]-t.devTimes[newer])/float64(origins[i]-origins[i-1]))
		}
	}
	slope := 1.0
	if slices.Sort(slopes); len(slopes) > 0 {
		slope = slopes[len(slopes)/2]
	} else if len(origins) > 1 && len(t.Devs) > 1 {
		slope = (t.devTimes[1] - t.devTimes[0]) / float64(origins[1]-origins[0])
	}
	var present int64
	for i, origin := range origins {
		if t.originTimes = append(t.originTimes, slope*float64(origin-origins[0])); t.latest(i) >= 0 {
			present = max(present, t.diagonal(i, t.latest(i)))
		}
	}
	for i, row := range t.Rows {
		for len(row) > 0 && t.diagonal(i, len(row)-1) > present {
			row = row[:len(row)-1]
		}
		t.Rows[i] = row
	}
}

func (t *Triangle) setPriors(priors []*placed) error {
	if !slices.ContainsFunc(priors, func(p *placed) bool { return p != nil }) {
		return nil
	}
	for i, p := range priors {
		if p == nil {
			return fmt.Errorf("origin %s has no prior, and others have one", t.Origins[i])
		}
		t.Priors = append(t.Priors, p.Prior)
	}
	return nil
}
