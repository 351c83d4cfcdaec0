package state

import (
	"maps"
	"slices"
	"strconv"

	"github.com/vigie-pricing/vigie/internal/wire"
	"github.com/vigie-pricing/vigie/schemas"
)

// A declared count stands for its category up to the first day on which a
// vehicle of that category is on risk. That day is stored, so that a movement
// need not read the fleet to know whether it ends a count.

// firsts are by category.
type firsts map[string]first

// first is a category's first day with a vehicle, and how many began on that day.
type first struct {
	day      schemas.Date
	vehicles int
}

func (f firsts) add(category string, other first) {
	if known, found := f[category]; !found || other.day < known.day {
		f[category] = other
	} else if other.day == known.day {
		f[category] = first{known.day, known.vehicles + other.vehicles}
	}
}

// firstsInView are those of the vehicles that have been read.
func (p *painter) firstsInView() firsts {
	found := firsts{}
	var met []string
	for _, car := range p.vehicles {
		met = met[:0]
		for i := range car.stays {
			p.policy.inForceWithin(car.stays[i].Period, schemas.FirstDate, func(run schemas.Period, t *terms) {
				if category, _ := car.stays[i].category(t); t.fleet && !slices.Contains(met, category) && p.policy.everDeclares(category) {
					found.add(category, first{run.From, 1})
					met = append(met, category)
				}
			})
		}
	}
	return found
}

func (p *Policy) everDeclares(category string) bool {
	return slices.ContainsFunc(p.steps, func(s step) bool {
		return slices.ContainsFunc(s.event.Declared, func(d schemas.Declared) bool { return d.Category == category })
	})
}

func (p *painter) findFirsts() {
	if p.ownFirsts = p.firstsInView(); p.view.wholeFleet {
		p.firsts = p.ownFirsts
		return
	}
	p.firsts = firsts{}
	r := wire.Read(p.view.get(firstTable, ""))
	for r.Next() {
		texts, numbers := r.Fields()
		p.firsts[texts[1]] = first{schemas.Date(numbers[2]), int(numbers[3])}
	}
	if err := r.Err(); err != nil {
		p.view.check(corrupt(firstTable, "", err))
	}
}

// keepFirsts brings them up to date once the view has changed.
func (f *Folder) keepFirsts(policy *Policy) {
	p, v := &f.painter, &f.view
	own := p.firstsInView()
	switch {
	case v.wholeFleet || !v.vehicles:
		p.firsts = own
	case maps.Equal(own, p.ownFirsts):
		return
	default:
		for category, was := range p.ownFirsts {
			if known := p.firsts[category]; known.day == was.day {
				p.firsts[category] = first{known.day, known.vehicles - was.vehicles}
			}
		}
		for category, is := range own {
			p.firsts.add(category, is)
		}
		// Once the last of a category's first vehicles is withdrawn, any other may be next.
		if slices.ContainsFunc(slices.Collect(maps.Values(p.firsts)), func(known first) bool { return known.vehicles == 0 }) {
			var whole Folder
			whole.begin(policy, v.store)
			whole.view.everything(true)
			whole.painter.groupPlates()
			p.firsts = whole.painter.firstsInView()
			v.check(whole.view.err)
		}
	}
	f.row = f.row[:0]
	for _, category := range slices.Sorted(maps.Keys(p.firsts)) {
		row, start := wire.Begin(f.row, 1)
		f.row = wire.End(wire.Int(wire.Int(wire.String(row, 1, category), 2, p.firsts[category].day), 3, p.firsts[category].vehicles), start)
	}
	v.store.Put(firstTable, "", f.row)
}

// drawDeclared has the count in a unit's key, so that no unit ever changes its size.
func (p *painter) drawDeclared(picture *Picture) {
	if p.policy.declaringEvents == 0 {
		return
	}
	units := map[string][]Span{}
	p.policy.inForceWithin(always, p.view.since, func(run schemas.Period, t *terms) {
		for _, d := range t.declared {
			span := Span{Period: run, Covers: t.coversOf(d.Category), Declared: d.Vehicles}
			if known, found := p.firsts[d.Category]; found {
				span.To = min(span.To, known.day)
			}
			if !t.fleet || span.Days() == 0 || span.To < p.view.since {
				continue
			}
			span.Risk, _ = p.ownRisk(t)
			span.Attributes = p.view.memory.patchAttributes(t.Attributes, schemas.Attributes{{Name: "category", Value: d.Category}, {Name: "declared", Value: "true"}})
			key := " " + strconv.Itoa(d.Vehicles) + " " + d.Category
			units[key] = append(units[key], span)
		}
	})
	for _, key := range slices.Sorted(maps.Keys(units)) {
		picture.Units = append(picture.Units, Unit{Key: key, Spans: units[key]})
	}
}

// FleetTerms are a fleet's contract over a run of days.
type FleetTerms struct {
	schemas.Period
	Term      schemas.Period
	Cancelled bool
	// Rates are in order of category and cover.
	Rates      []schemas.Cover
	Adjustment schemas.Adjustment
	// Declared are the counts that the events of the run's first day state, as against those carried over.
	Declared []schemas.Declared
}

// FleetTermsOn are the runs of the term that holds a day, those on which the policy is a fleet.
// They live as long as the policy.
func (p *Policy) FleetTermsOn(day schemas.Date) (runs []FleetTerms) {
	term := p.TermOn(day)
	var stated []schemas.Declared
	for i := range p.steps {
		s := &p.steps[i]
		if s.event.Type == schemas.TypeIssue && i > p.firstIssue {
			stated = nil
		}
		stated = append(stated, s.event.Declared...)
		run := schemas.Period{From: s.event.Effective, To: schemas.LastDate}
		if i+1 < len(p.steps) {
			run.To = p.steps[i+1].event.Effective
		}
		if i < p.firstIssue || run.Days() == 0 {
			continue
		}
		if run = run.Overlap(term); run.Days() > 0 && s.fleet {
			fresh := slices.DeleteFunc(slices.Clone(s.declared), func(d schemas.Declared) bool { return !slices.Contains(stated, d) })
			runs = append(runs, FleetTerms{run, s.Term, s.cancelled, s.covers[len(s.coversOf("")):], s.adjustment, fresh})
		}
		stated = nil
	}
	return runs
}
