package calibrate

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/vigie-pricing/vigie/internal/tables"
)

// mostLevels are told apart in one variable. The thinnest beyond them share the level other.
const mostLevels = 200

// variable is a column as the models see it.
type variable struct {
	*variableSpec
	// labels are the levels or bands, then other, then missing. The first ordered of them are in order.
	labels  []string
	ordered int
	// bounds are the lower ones of bands.
	bounds []float64
	// codes are by period, and so are the values of a slope, which are measured from centre.
	codes               []uint16
	values              []float64
	centre, least, most float64
	// groups take each level to one of a few, for screening and for charts.
	groups      []uint16
	groupLabels []string
}

func (v *variable) other() int   { return len(v.labels) - 2 }
func (v *variable) missing() int { return len(v.labels) - 1 }

// numberIn is NaN for a text, and for a code such as 01.
func numberIn(text string) float64 {
	number, err := strconv.ParseFloat(text, 64)
	if err != nil || math.IsInf(number, 0) || strings.ContainsAny(text, "xX") || len(text) > 1 && text[0] == '0' && text[1] != '.' {
		return math.NaN()
	}
	return number
}

// newVariable chooses levels and bands by the exposure of the periods to learn from.
func newVariable(spec *variableSpec, c *tables.Column, exposure []float64) (*variable, error) {
	v, weights, numbers := &variable{variableSpec: spec}, make([]float64, len(c.Levels)), make([]float64, len(c.Levels))
	for period, code := range c.Codes {
		weights[code] += exposure[period]
	}
	text, texts := "", 0
	for code := 1; code < len(c.Levels); code++ {
		if numbers[code] = min(numberIn(c.Levels[code]), spec.ceiling); math.IsNaN(numbers[code]) {
			text, texts = c.Levels[code], texts+1
		}
	}
	var levelOf []int
	switch {
	case floats.Sum(weights[1:]) == 0:
		return nil, fmt.Errorf("%s has no value in any period to learn from", spec.name)
	case spec.form == asFound && texts > 0 && len(c.Levels) > 5*texts+1:
		return nil, fmt.Errorf("%s has mostly numbers, and also %q; list that under missing, or give the variable as: levels", spec.name, text)
	case spec.form == asLevels || spec.order != nil || spec.form == asFound && text != "":
		levelOf = v.listLevels(c.Levels, weights)
		for code, level := range levelOf {
			if numbers[code] = float64(level); spec.order != nil && code > 0 && level == len(v.labels) {
				return nil, fmt.Errorf("%s has the level %q, which its order leaves out", spec.name, c.Levels[code])
			}
		}
	case text != "":
		return nil, fmt.Errorf("%s should be a number, and has the value %q", spec.name, text)
	default:
		levelOf = v.chooseBands(numbers, weights)
	}
	v.labels = append(v.labels, "other", "missing")
	levelOf[0], v.codes = v.missing(), make([]uint16, len(c.Codes))
	levelWeights := make([]float64, len(v.labels))
	for period, code := range c.Codes {
		v.codes[period] = uint16(levelOf[code])
		levelWeights[levelOf[code]] += exposure[period]
	}
	if v.group(levelWeights); v.hasSlope() {
		return v, v.measure(c, numbers, weights)
	}
	return v, nil
}

func (v *variable) listLevels(texts []string, weights []float64) []int {
	if v.labels, v.ordered = slices.Clone(v.order), len(v.order); v.order == nil {
		codes := indices(len(texts))[1:]
		slices.SortFunc(codes, func(a, b int) int {
			return cmp.Or(cmp.Compare(weights[b], weights[a]), cmp.Compare(texts[a], texts[b]))
		})
		for _, code := range codes[:min(len(codes), mostLevels)] {
			if weights[code] > 0 {
				v.labels = append(v.labels, texts[code])
			}
		}
		slices.SortFunc(v.labels, func(a, b string) int { return cmp.Or(cmp.Compare(numberIn(a), numberIn(b)), cmp.Compare(a, b)) })
	}
	levelOf := make([]int, len(texts))
	for code, text := range texts {
		if levelOf[code] = slices.Index(v.labels, text); levelOf[code] < 0 {
			levelOf[code] = len(v.labels)
		}
	}
	return levelOf
}

func indices(n int) []int {
	list := make([]int, n)
	for i := range list {
		list[i] = i
	}
	return list
}

// evenCuts are where each of at most n runs of about equal weight starts. A heavy item stands alone, and the rest share what is left.
func evenCuts(weights []float64, n int) (starts []int) {
	left, run := floats.Sum(weights), 0.0
	for i, weight := range weights {
		if i == 0 || run > 0 && weight > 0 && len(starts) < n && run+weight/2 > left/float64(n-len(starts)+1) {
			starts, left, run = append(starts, i), left-run, 0
		}
		run += weight
	}
	return starts
}

func (v *variable) chooseBands(numbers, weights []float64) []int {
	if v.bounds = v.variableSpec.bounds; v.bounds == nil {
		byNumber := map[float64]float64{}
		var distinct, shares []float64
		for code := 1; code < len(numbers); code++ {
			if weights[code] > 0 && byNumber[numbers[code]] == 0 {
				distinct = append(distinct, numbers[code])
			}
			byNumber[numbers[code]] += weights[code]
		}
		slices.Sort(distinct)
		// The root gives the thin ends, where risk often changes fastest, narrower bands than equal exposure would.
		for _, number := range distinct {
			shares = append(shares, math.Sqrt(byNumber[number]))
		}
		v.bounds = distinct[:1:1]
		for _, start := range evenCuts(shares, v.bandCount)[1:] {
			v.bounds = append(v.bounds, roundest(distinct[start-1], distinct[start]))
		}
	}
	for _, bound := range v.bounds {
		v.labels = append(v.labels, plain(bound))
	}
	v.ordered = len(v.bounds)
	levelOf := make([]int, len(numbers))
	for code, number := range numbers {
		above, exact := slices.BinarySearch(v.bounds, number)
		if levelOf[code] = max(above-1, 0); exact {
			levelOf[code] = above
		}
	}
	return levelOf
}

// roundest is the number of fewest digits that is above one and not above the other.
func roundest(above, upTo float64) float64 {
	for digits := 1; digits < 15; digits++ {
		if significant(upTo, digits) == upTo {
			break
		} else if rounded := significant((above+upTo)/2, digits); above < rounded && rounded <= upTo {
			return rounded
		}
	}
	return upTo
}

func significant(number float64, digits int) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(number, 'e', digits-1, 64), 64) // it was just written
	return rounded
}

func (v *variable) group(weights []float64) {
	const mostBands, mostListed = 10, 24
	v.groups = make([]uint16, len(v.labels))
	starts := indices(v.ordered)
	if v.ordered > mostBands {
		starts = evenCuts(weights[:v.ordered], mostBands)
	}
	least := 0.0
	if listed := slices.Sorted(slices.Values(weights[v.ordered:v.other()])); len(listed) > mostListed {
		least = listed[len(listed)-mostListed-1]
	}
	var thin []int
	for level, label := range v.labels {
		switch {
		case level >= v.ordered && level < v.other() && weights[level] <= least:
			thin = append(thin, level)
		case level >= v.ordered || slices.Contains(starts, level):
			v.groupLabels = append(v.groupLabels, label)
		}
		v.groups[level] = uint16(max(len(v.groupLabels)-1, 0))
	}
	for _, level := range thin {
		v.groups[level] = v.groups[v.other()]
	}
}

func (v *variable) scale(number float64) float64 {
	if number = min(max(number, v.least), v.most); v.form == asLog {
		number = math.Log(number)
	}
	return number - v.centre
}

// measure keeps a slope within the range that was learnt, as the tariff's curve will.
func (v *variable) measure(c *tables.Column, numbers, weights []float64) error {
	v.least, v.most = math.Inf(1), math.Inf(-1)
	for code := 1; code < len(numbers); code++ {
		if weights[code] > 0 {
			v.least, v.most = min(v.least, numbers[code]), max(v.most, numbers[code])
		}
	}
	if v.form == asLog && v.least <= 0 {
		return fmt.Errorf("%s has the value %s, which has no logarithm", v.name, plain(v.least))
	}
	sum := 0.0
	for code := 1; code < len(numbers); code++ {
		sum += weights[code] * v.scale(numbers[code])
	}
	v.centre, v.values = sum/floats.Sum(weights[1:]), make([]float64, len(c.Codes))
	for period, code := range c.Codes {
		if code > 0 {
			v.values[period] = v.scale(numbers[code])
		}
	}
	return nil
}
