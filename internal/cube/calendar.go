package cube

import (
	"slices"

	"github.com/vigie-pricing/vigie/internal/measure"
	"github.com/vigie-pricing/vigie/schemas"
)

// calendar has the year or the month of each day, and of the day after the last.
func (s *scan) calendar(name string) *derived {
	d, length := &derived{levels: new(dictionary)}, map[string]int{"year": len("2006"), "month": len("2006-01")}[name]
	for day := s.days.From; day <= s.days.To; day++ {
		d.codes = append(d.codes, d.levels.code(day.String()[:length]))
	}
	return d
}

// buckets cut the days where a name that is grouped by changes its value.
func (s *scan) buckets() []schemas.Period {
	buckets := []schemas.Period{s.days}
	for at := 1; at < s.days.Days(); at++ {
		if slices.ContainsFunc(s.By, func(name string) bool {
			return measure.OfCalendar(name) && s.derived[name].codes[at] != s.derived[name].codes[at-1]
		}) {
			day := s.days.From + schemas.Date(at)
			buckets[len(buckets)-1].To = day
			buckets = append(buckets, schemas.Period{From: day, To: s.days.To})
		}
	}
	return buckets
}

// clock adds up a lane's weight of each day, so that two of its values give the
// weight of any run of days. A day weighs nothing if a filter leaves it out, and
// else one, or for a sum to date the share of its claims that should show.
func (s *scan) clock(l lane) []int64 {
	if l.pool == nil {
		l = lane{}
	}
	if s.clocks[l] == nil {
		clock := make([]int64, s.days.Days()+1)
		for at := range s.days.Days() {
			weight := flag(!slices.ContainsFunc(s.filters, func(f filter) bool {
				return measure.OfCalendar(f.name) && !f.allowed[s.derived[f.name].codes[at]]
			}))
			if ageDays := int(s.Patterns.LastDay()-s.days.From) - at; l.sum == measure.ExpectedNanoclaimsToDate {
				weight *= l.pool.Counts.WholeShare(ageDays)
			} else if l.pool != nil {
				weight *= l.pool.Costs.WholeShare(ageDays)
			}
			clock[at+1] = clock[at] + weight
		}
		s.clocks[l] = clock
	}
	return s.clocks[l]
}

// ticksPerDay is by whether the year is a leap year.
var ticksPerDay = [2]int64{measure.TicksPerYear / 365, measure.TicksPerYear / 366}

// runs are the days of each row of a batch, counted from the scan's first.
type runs struct{ first, end, leap, weights vector }

func (r *runs) read(s *scan, b *batch) {
	r.leap.read(b.shelf.leap, b)
	periods := b.periods[b.chunk*chunkRows:]
	for i, row := range b.rows {
		r.first[i], r.end[i] = int64(max(periods[row].From, b.days.From)-s.days.From), int64(min(periods[row].To, b.days.To)-s.days.From)
	}
}

func (r *runs) weigh(clock []int64, n int) []int64 {
	for i := range r.weights[:n] {
		r.weights[i] = (clock[r.end[i]] - clock[r.first[i]]) * ticksPerDay[r.leap[i]&1]
	}
	return r.weights[:n]
}
