package development

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// Choices are the actuary's. The zero value is the plain chain ladder.
type Choices struct {
	// Diagonals keeps only the link ratios that end on the last so many. Zero is all.
	Diagonals int
	// Exclude leaves out link ratios: all those of an ORIGIN, or with ORIGIN:DEV
	// the one from that dev to the next. The origin is still projected.
	Exclude []string
	// Tail is the factor from the last dev to ultimate. Zero is 1.
	Tail float64
}

// maxTail turns a percentage given for a factor into an error.
const maxTail = 100

// link is one origin's step from a dev to the next.
type link struct {
	origin   int
	diagonal int64
	from, to float64
}

func (l link) ratio() float64 { return l.to / l.from }

// links are the chosen ones, by the dev that they start from, in order of origin.
func (t *Triangle) links(choices Choices) (columns [][]link, warnings []string, err error) {
	excluded, err := t.exclusions(choices.Exclude)
	if err != nil {
		return nil, nil, err
	}
	oldest := t.oldestDiagonal(choices.Diagonals)
	columns = make([][]link, max(len(t.Devs)-1, 0))
	var baseless, emptied []string
	for i, row := range t.Rows {
		for j := 0; j+1 < len(row); j++ {
			l := link{i, t.diagonal(i, j+1), row[j], row[j+1]}
			switch {
			case math.IsNaN(l.from + l.to), l.diagonal < oldest, excluded[[2]int{i, j}], excluded[[2]int{i, everyDev}]:
			case l.from > 0:
				if columns[j] = append(columns[j], l); l.to == 0 {
					emptied = append(emptied, t.Origins[i]+":"+t.Devs[j+1])
				}
			case l.to != l.from:
				baseless = append(baseless, t.Origins[i]+":"+t.Devs[j])
			}
		}
	}
	warnings = warn(warnings, "no link ratio starts from zero or less, so these cells are skipped", baseless)
	warnings = warn(warnings, "these cells fall to zero, which is taken as a value and not as unknown", emptied)
	return columns, warnings, nil
}

const everyDev = -1

func (t *Triangle) exclusions(written []string) (map[[2]int]bool, error) {
	excluded := map[[2]int]bool{}
	for _, text := range written {
		origin, dev, oneLink := strings.Cut(text, ":")
		i, j := slices.Index(t.Origins, origin), everyDev
		if i < 0 {
			return nil, fmt.Errorf("exclude: %q is not among the origins (%s)", origin, some(t.Origins))
		}
		if oneLink {
			if j = slices.Index(t.Devs, dev); j < 0 || j+1 >= len(t.Rows[i]) {
				return nil, fmt.Errorf("exclude: origin %s has no link ratio that starts at dev %q", origin, dev)
			}
		}
		excluded[[2]int{i, j}] = true
	}
	return excluded, nil
}

func (t *Triangle) oldestDiagonal(kept int) int64 {
	var all []int64
	for i, row := range t.Rows {
		for j := range row {
			all = append(all, t.diagonal(i, j))
		}
	}
	if all = distinct(all); kept == 0 || kept >= len(all) {
		return math.MinInt64
	}
	return all[len(all)-kept]
}

// warn adds one warning about some places, if there are any.
func warn(warnings []string, what string, places []string) []string {
	if len(places) == 0 {
		return warnings
	}
	return append(warnings, what+": "+some(places))
}

func some(names []string) string {
	const mostShown = 6
	if len(names) == 0 {
		return "none"
	} else if len(names) > mostShown {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:mostShown], ", "), len(names)-mostShown)
	}
	return strings.Join(names, ", ")
}
