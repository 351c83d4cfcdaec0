package treaty

import (
	"fmt"
	"maps"
	"slices"
)

// Use is what one year does to a layer.
type Use struct {
	// Priority and Limit are those of the year, and Cover is the most that it can cede.
	Priority, Limit, Cover cents
	// Subject is what falls in the layer before its annual terms.
	Subject, Ceded cents
	// Hits are the claims that bring it.
	Hits int
	// Reinstated is the share of the premium that is due again.
	Reinstated float64
}

// Ceder applies a treaty to one year after another, with no allocation once it is warm.
type Ceder struct {
	*Treaty
	// Uses are by layer, and Ceded by layer and item. Both last until the next year.
	Uses  []Use
	Ceded [][]cents
	// open is what each item has left for the layers of the unit in hand.
	open, weights []cents
	items         []Item
}

// NewCeder is ready for any year.
func (t *Treaty) NewCeder() *Ceder {
	return &Ceder{Treaty: t, Uses: make([]Use, len(t.Layers)), Ceded: make([][]cents, len(t.Layers))}
}

func zeroed(list []cents, size int) []cents {
	list = slices.Grow(list[:0], size)[:size]
	clear(list)
	return list
}

// Terms are those of one year.
type Terms struct {
	Year int
	// Premium is the base, and index moves priorities and limits.
	Premium cents
	index   float64
}

// TermsOf refuses a year that lacks what the treaty needs. A premium of zero takes the treaty's own.
func (t *Treaty) TermsOf(year int, premium cents) (Terms, error) {
	terms := Terms{year, premium, 1}
	if premium == 0 {
		terms.Premium = scaled(100, t.Premiums[year])
	}
	if t.IndexedFrom != 0 {
		if terms.index = IndexAt(t.Index, year) / t.Index[t.IndexedFrom]; terms.index == 0 {
			return terms, fmt.Errorf("the index starts after %d", year)
		}
	}
	for _, l := range t.Layers {
		if terms.Premium == 0 && l.Priority.Share+l.Limit.Share+l.AAD.Share+l.AAL.Share > 0 {
			return terms, fmt.Errorf("the layer %s has a share of the premium, and %d has none; give it under premiums", l.Name, year)
		}
	}
	return terms, nil
}

func (y Terms) of(t Term, index float64) cents {
	return scaled(t.Amount, index) + scaled(y.Premium, t.Share)
}

// Year cedes items that are in order of occurrence. That order changes which claim bears an annual term, never a total.
func (c *Ceder) Year(terms Terms, items []Item) error {
	if c.items, c.open = items, zeroed(c.open, len(items)); c.Stability != nil && c.Stability.Pooled {
		pool(items)
	}
	for i := range items {
		c.open[i] = items[i].whole()
	}
	for _, per := range [...]Per{PerRisk, PerEvent, PerYear} {
		for at := range c.Layers {
			if l := &c.Layers[at]; l.Per == per {
				c.Ceded[at], c.Uses[at] = zeroed(c.Ceded[at], len(items)), Use{Priority: terms.of(l.Priority, terms.index), Limit: terms.of(l.Limit, terms.index)}
				if per != PerYear {
					c.excess(at)
					c.annualTerms(at, terms)
				} else if err := c.aggregate(at, terms); err != nil {
					return err
				}
			}
		}
		for at := range c.Layers {
			for i := 0; c.Layers[at].Per == per && i < len(items); i++ {
				c.open[i] -= c.Ceded[at][i]
			}
		}
	}
	return nil
}

func pool(items []Item) {
	var covered, stabilised float64
	for i := range items {
		if !items[i].Bulk {
			covered, stabilised = covered+float64(items[i].Covered), stabilised+items[i].stabilised()
		}
	}
	for i := 0; covered > 0 && i < len(items); i++ {
		items[i].Stabilised = float64(items[i].Covered) * stabilised / covered
	}
}

func (c *Ceder) excess(at int) {
	use, ceded, perRisk := &c.Uses[at], c.Ceded[at], c.Layers[at].Per == PerRisk
	var events map[string][]int
	for i := range c.items {
		switch item := &c.items[i]; {
		case item.Bulk:
		case perRisk || item.Event == "" && c.open[i] == item.whole():
			ceded[i] = item.cession(use.Priority, use.Limit)
		case item.Event == "":
			c.event(at, []int{i})
		case events == nil:
			events = map[string][]int{item.Event: {i}}
		default:
			events[item.Event] = append(events[item.Event], i)
		}
	}
	for _, members := range events {
		c.event(at, members)
	}
}

// event shares its cession among its claims, by what each has left.
func (c *Ceder) event(at int, members []int) {
	var sum cents
	var stabilised float64
	c.weights = c.weights[:0]
	for _, i := range members {
		if sum, c.weights = sum+c.open[i], append(c.weights, max(c.open[i], 0)); c.items[i].Covered != 0 {
			stabilised += float64(c.open[i]) * c.items[i].stabilised() / float64(c.items[i].Covered)
		} else {
			stabilised += float64(c.open[i])
		}
	}
	ShareOut(inLayer(sum, stabilised, c.Uses[at].Priority, c.Uses[at].Limit), c.weights, func(member int, share cents) { c.Ceded[at][members[member]] = share })
}

func (c *Ceder) annualTerms(at int, terms Terms) {
	l, use := &c.Layers[at], &c.Uses[at]
	deductible := terms.of(l.AAD, 1)
	if use.Cover = terms.of(l.AAL, 1); len(l.Reinstatements) > 0 || l.AAL == l.Limit {
		use.Cover = scaled(use.Limit, float64(len(l.Reinstatements)+1))
	}
	for i, amount := range c.Ceded[at] {
		if amount == 0 {
			continue
		}
		use.Subject, use.Hits = use.Subject+amount, use.Hits+1
		reached := layered(use.Subject, deductible, use.Cover)
		for r, price := range l.Reinstatements {
			from := cents(r) * use.Limit
			if l.ProRataOfTime {
				price *= 1 - c.items[i].Elapsed
			}
			use.Reinstated += price * float64(layered(reached, from, use.Limit)-layered(use.Ceded, from, use.Limit)) / float64(use.Limit)
		}
		c.Ceded[at][i], use.Ceded = reached-use.Ceded, reached
	}
}

func (c *Ceder) subject(l *Layer, i int, index float64) cents {
	switch item := &c.items[i]; {
	case l.on == onRetention:
		return c.open[i]
	case l.on == onGross:
		return item.whole()
	case l.on == onRevaluation:
		return item.Revaluation
	case item.Bulk:
		return 0
	default:
		return max(item.Gross-scaled(l.wide, index), 0) - max(item.Gross-item.Revaluation-scaled(l.narrow, index), 0)
	}
}

// aggregate shares its cession among the year's claims, by what each brings to it.
func (c *Ceder) aggregate(at int, terms Terms) error {
	l, use := &c.Layers[at], &c.Uses[at]
	c.weights = c.weights[:0]
	for i := range c.items {
		subject := c.subject(l, i, terms.index)
		if use.Subject, c.weights = use.Subject+subject, append(c.weights, max(subject, 0)); l.priorities != nil && subject != 0 {
			if _, known := l.priorities[c.items[i].Entity]; !known {
				return fmt.Errorf("the layer %s has no priority for the entity %q; it has %q", l.Name, c.items[i].Entity, slices.Sorted(maps.Keys(l.priorities)))
			}
		}
	}
	over := use.Subject - use.Priority
	if l.priorities != nil {
		over = 0
	}
	for entity, priority := range l.priorities {
		over += c.excessOf(l, entity, scaled(priority, terms.index), terms.index)
	}
	use.Cover, use.Ceded = use.Limit, layered(over, 0, use.Limit)
	ShareOut(use.Ceded, c.weights, func(i int, share cents) { c.Ceded[at][i] = share })
	return nil
}

// excessOf is what an entity has above its priority. Its claims then weigh that much together.
func (c *Ceder) excessOf(l *Layer, entity string, priority cents, index float64) cents {
	var sum, positive cents
	for i := range c.items {
		if c.items[i].Entity == entity {
			sum, positive = sum+c.subject(l, i, index), positive+c.weights[i]
		}
	}
	over := max(sum-priority, 0)
	for i := range c.items {
		if c.items[i].Entity == entity && c.weights[i] > 0 {
			c.weights[i] = max(scaled(c.weights[i], float64(over)/float64(positive)), min(over, 1))
		}
	}
	return over
}
