package layerprice

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/vigie-pricing/vigie/internal/tail"
	"github.com/vigie-pricing/vigie/internal/tariff"
	"github.com/vigie-pricing/vigie/schemas"
)

// Loading is the first treaty's net cost, as shares of premium. The technical price already holds the gross losses.
type Loading struct {
	Pooled float64        `json:"pooled"`
	By     string         `json:"by,omitempty"`
	Levels []LevelLoading `json:"levels,omitempty"`
}

// LevelLoading is one profile's. Its Share is of the cost above the model's threshold.
type LevelLoading struct {
	Level   string  `json:"level"`
	Premium float64 `json:"premium"`
	Claims  int     `json:"large_claims"`
	Share   float64 `json:"share"`
	Loading float64 `json:"loading"`
}

func (r *run) allocate(e *Experience) error {
	choice, premiums, total := r.Loading, r.Loading.premiums, 0.0
	if len(premiums) == 0 {
		premiums = e.Spread
	}
	levels := slices.Sorted(maps.Keys(premiums))
	for _, level := range levels {
		total += premiums[level]
	}
	if total = cmp.Or(total, r.premium); total == 0 || choice.By != "" && len(premiums) == 0 {
		return errors.New("loading: give the premium to spread the cost over: the study's premium, or with by, the premiums of each level")
	}
	net := r.result.Covers[0].Net
	share := func(cost, premium float64) float64 { return math.Round(1e6*cost/premium) / 1e6 }
	if r.result.Loading = (&Loading{Pooled: share(net, total), By: choice.By}); choice.By == "" {
		return nil
	}
	costs, claims, all, threshold := map[string]float64{}, map[string]int{}, 0.0, r.Threshold()
	for _, c := range r.past.claims {
		// A profile that has left the book bears nothing.
		if excess := c.ultimate - threshold; excess > 0 && !c.Bulk && r.kept(c.Year) && premiums[c.Profile] > 0 {
			costs[c.Profile], claims[c.Profile], all = costs[c.Profile]+excess, claims[c.Profile]+1, all+excess
		}
	}
	if all == 0 {
		return fmt.Errorf("loading: no claim above %.0f has one of the levels of %s, which are %q", threshold, choice.By, levels)
	}
	var thin []string
	for _, level := range slices.DeleteFunc(levels, func(level string) bool { return premiums[level] <= 0 }) {
		own := (1-choice.pooled)*costs[level]/all + choice.pooled*premiums[level]/total
		r.result.Loading.Levels = append(r.result.Loading.Levels, LevelLoading{level, premiums[level], claims[level], costs[level] / all, share(net*own, premiums[level])})
		if claims[level] < tail.MinExceedances && choice.pooled == 0 {
			thin = append(thin, strconv.Quote(level))
		}
	}
	if thin != nil {
		r.warn("under %d large claims stand behind the loading of %s; pooled: 0.5 would share half the cost by premium", tail.MinExceedances, strings.Join(thin, ", "))
	}
	return nil
}

// Propose is a tariff with the loading in place of its own.
func (l *Loading) Propose(from *tariff.Tariff, validFrom schemas.Date, treaty string) (*tariff.Tariff, error) {
	var table *tariff.Table
	if l.By != "" {
		table = &tariff.Table{Variable: l.By, Missing: tariff.Cell{Number: l.Pooled}, Other: tariff.Cell{Number: l.Pooled}}
	}
	for _, level := range l.Levels {
		if cell := (tariff.Cell{Number: level.Loading}); level.Level == "" {
			table.Missing = cell
		} else {
			table.Levels, table.Cells = append(table.Levels, level.Level), append(table.Cells, cell)
		}
	}
	draft := tariff.NewDraft(from, from.Product, validFrom, from.CostDate())
	draft.SetReinsurance(l.Pooled, table)
	return draft.Compile("With the net cost of the treaty " + treaty)
}
