package simulate

import (
	"fmt"
	"iter"
	"time"

	"github.com/vigie-pricing/vigie/internal/tariff"
	"github.com/vigie-pricing/vigie/schemas"
)

// Book is a simulation under way. It is not safe for concurrent use.
type Book struct {
	config  Config
	tariffs [productCount]*tariff.Tariff
	plants  [productCount]plants

	agenda agenda
	// now is the time of the entry in hand, and today its date.
	now    schemas.Instant
	today  schemas.Date
	ledger ledger

	// sold counts the policies of each product, and clients their holders.
	sold    [productCount]int
	clients int
	// prospect is a recent client with a van, who may take another product.
	prospect client
	registry registry

	// Claims have their own dice, so that planting more of them moves no contract.
	dice, claimDice *dice
	rater           tariff.Rater
	rating          rating
	// unit is scratch space for the attributes of a fleet's vehicle.
	unit schemas.Attributes
}

// New starts a book. Its error lists everything that is wrong with the configuration.
func New(config Config) (*Book, error) {
	if err := config.validate(); err != nil {
		return nil, err
	}
	config.Deteriorations = cloneDeteriorations(config.Deteriorations)
	b := &Book{
		config: config, today: config.From, agenda: newAgenda(config.From), ledger: ledger{next: config.From},
		dice: newDice(config.Seed), claimDice: newDice(config.Seed),
	}
	for i, p := range products {
		var err error
		if b.tariffs[i], err = tariff.Parse([]byte(p.tariffText), nil); err != nil {
			return nil, fmt.Errorf("the simulated %s tariff: %w", p.name, err)
		}
		for _, d := range config.Deteriorations {
			if d.Product == p.name {
				b.plants[i] = append(b.plants[i], plant{signal: d.Signal, segment: d.segment(), from: d.From, factor: d.Factor})
			}
		}
	}
	b.open()
	return b, nil
}

// Until gives the events recorded before t that have not yet been given, in
// order of recording. They are normalised, and the caller's to keep or change.
// How the calls are cut, or a loop is left early, changes no event. The book
// records nothing after the year 2199.
func (b *Book) Until(t time.Time) iter.Seq[*schemas.Event] {
	if start := b.config.From.Time(); t.Before(start) {
		t = start
	} else if end := schemas.NewDate(endYear, 1, 1).Time(); t.After(end) {
		t = end
	}
	return func(yield func(*schemas.Event) bool) {
		limit := schemas.InstantOf(t)
		for {
			due, ok := b.agenda.takeBefore(limit)
			if !ok {
				b.ledger.closeBefore(schemas.DateOf(t))
				return
			}
			b.advance(due.at)
			switch {
			case due.event != nil:
				if !yield(due.event) {
					return
				}
			case due.policy.vacant():
				b.sell(due.policy)
			default:
				b.renew(due.policy)
			}
		}
	}
}

func (b *Book) advance(to schemas.Instant) {
	b.now = to
	for to >= midnight(b.today+1) {
		b.today++
	}
	b.ledger.closeBefore(b.today)
}
