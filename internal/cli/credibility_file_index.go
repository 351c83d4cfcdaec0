package cli

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/vigie-pricing/vigie/internal/program"
	"github.com/vigie-pricing/vigie/internal/tables"
)

// index brings the book to the money of the period to price, which it names, if the flags ask.
func (c *Credibility) index(book *fileBook) (to string, err error) {
	if c.Inflation == 0 && len(c.Index) == 0 {
		return "", nil
	}
	levels, err := c.priceLevels(book.periods)
	if err != nil {
		return "", err
	}
	base := slices.Index(book.periods, c.Next)
	if base < 0 {
		base = len(book.periods) - 1
	}
	factors := make([]float64, len(levels))
	for i, level := range levels {
		factors[i] = levels[base] / level
	}
	book.data, err = book.data.Indexed(factors, !c.IndexClaimsOnly)
	return book.periods[base], err
}

func (c *Credibility) priceLevels(periods []string) ([]float64, error) {
	stated := map[string]float64{}
	for _, item := range c.Index {
		period, text, _ := strings.Cut(item, ":")
		level, err := strconv.ParseFloat(text, 64)
		if err != nil || !(level > 0) || math.IsInf(level, 0) {
			return nil, program.Usage("--index: %q is not PERIOD:LEVEL with a level above zero", item)
		}
		stated[strings.TrimSpace(period)] = level
	}
	levels := make([]float64, len(periods))
	first, _ := strconv.ParseFloat(periods[0], 64) // the loop reports it
	for i, period := range periods {
		if len(stated) > 0 {
			if levels[i] = stated[period]; levels[i] == 0 {
				return nil, program.Usage("--index has no level for the period %s", tables.Quote(period))
			}
		} else if number, err := strconv.ParseFloat(period, 64); err != nil {
			return nil, program.Usage("--inflation needs periods that are numbers, unlike %s; use --index", tables.Quote(period))
		} else {
			levels[i] = math.Pow(1+c.Inflation, number-first)
		}
	}
	return levels, nil
}
