// Package layerprice prices reinsurance treaties on a book's large claims, compares them, and turns their cost into a loading.
package layerprice

import (
	"cmp"
	"fmt"
	"math"
	"path"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/vigie-pricing/vigie/internal/annuity"
	"github.com/vigie-pricing/vigie/internal/treaty"
	"github.com/vigie-pricing/vigie/internal/yamlfile"
	"github.com/vigie-pricing/vigie/schemas"
)

// The ways to a pure premium.
const (
	byModel       = "model"
	byBurningCost = "burning_cost"
	byExposure    = "exposure"
)

// Study is what a study file says. Amounts are in euros.
type Study struct {
	// Treaties are compared with the first, which also chooses the live claims and gives the loading.
	Treaties []*treaty.Treaty
	// Losses names a table. With none, the live book is read unless the study gives its own model.
	Losses string
	// Annuities is the insurer's basis, or nil.
	Annuities *annuity.Basis
	Loading   *LoadingChoice

	year, firstYear, lastYear int
	premium, reportedFrom     float64
	premiums, premiumIndex    map[int]float64
	inflation                 float64
	index, wages              map[int]float64
	excluded                  []int
	restatement               steps

	average            string
	floor              float64
	factors, pattern   []float64
	lateLags           int
	future, discount   float64
	model              modelChoice
	years              int
	seed               uint64
	curve, profile     steps
	lossRatio          float64
	basis              string
	loading, brokerage float64
	level, capitalCost float64
	stresses           map[string]float64
}

type modelChoice struct {
	threshold, ceiling float64
	law, frequency     string
	trimmed            bool
	// given has no name unless the study states the law's parameters. mean is zero unless it states the claims a year.
	given          Law
	mean, variance float64
}

// LoadingChoice says how the cost goes into a tariff.
type LoadingChoice struct {
	// Tariff is a file, or a product whose tariff is published.
	Tariff    string
	ValidFrom schemas.Date
	// By is the variable to allocate by, with the premium of each level, and the share of the cost that is pooled all the same.
	By       string
	premiums map[string]float64
	pooled   float64
}

// steps are pairs, in order of their first.
type steps [][2]float64

func euros(node yamlfile.Node) float64 { return treaty.Euros(node).Euros() }

func parseSteps(node yamlfile.Node, key, value func(yamlfile.Node) float64) (list steps) {
	for _, entry := range node.Entries() {
		list = append(list, [2]float64{key(entry.Key), value(entry.Value)})
	}
	slices.SortFunc(list, func(a, b [2]float64) int { return cmp.Compare(a[0], b[0]) })
	return list
}

func between(least, most float64) func(yamlfile.Node) float64 {
	return func(n yamlfile.Node) float64 { return n.Between(least, least, most) }
}

func each[T any](node yamlfile.Node, read func(yamlfile.Node) T) (list []T) {
	for _, item := range node.Items() {
		list = append(list, read(item))
	}
	return list
}

// NeedsBook is true of a study that has no losses of its own, and no model.
func (s *Study) NeedsBook() bool {
	return s.Losses == "" && (s.model.given.Name == "" || s.model.mean == 0) && s.basis != byExposure
}

// Parse reads a study file. The error is [yamlfile.Faults].
func Parse(text []byte, open treaty.Open) (*Study, error) {
	doc, root := yamlfile.Parse(text)
	if err := doc.Err(); err != nil {
		return nil, err
	}
	f := root.Fields("treaties", "year", "premium", "losses", "reported_from", "from", "to", "premiums", "premium_index", "inflation", "wages", "exclude",
		"restate", "annuities", "development", "payments", "model", "simulation", "exposure", "basis", "margin", "brokerage", "capital", "stresses", "loading")
	s := &Study{
		Losses: f.Optional("losses").Name(), year: f.Optional("year").Year(), firstYear: f.Optional("from").Year(), lastYear: f.Optional("to").Year(),
		premium: euros(f.Optional("premium")), reportedFrom: euros(f.Optional("reported_from")), premiums: f.Optional("premiums").ByYear(),
		premiumIndex: f.Optional("premium_index").ByYear(), wages: f.Optional("wages").ByYear(), excluded: each(f.Optional("exclude"), yamlfile.Node.Year),
		restatement: parseSteps(f.Optional("restate"), euros, between(0.1, 10)), basis: f.Optional("basis").OneOf("", byModel, byBurningCost, byExposure),
		loading: f.Optional("margin").Between(0, 0, 10), brokerage: f.Optional("brokerage").Between(0, 0, 0.99),
	}
	for i, item := range f.Required("treaties").Items() {
		s.Treaties = append(s.Treaties, parseTreaty(item, i, open))
	}
	if f.Optional("treaties").IsList() && s.Treaties == nil {
		f.Optional("treaties").Fail("needs at least one treaty")
	}
	if inflation := f.Optional("inflation"); inflation.IsMapping() {
		s.index = inflation.ByYear()
	} else {
		s.inflation = inflation.Between(0, -0.2, 0.5)
	}
	if f.Has("annuities") {
		s.Annuities = annuity.ParseBasis(f.Required("annuities").Fields(annuity.Keys...), open)
	} else if at := slices.IndexFunc(s.Treaties, func(t *treaty.Treaty) bool { return t != nil && t.Annuities != nil }); at >= 0 {
		s.Annuities = &s.Treaties[at].Annuities.Basis
	}
	s.parseTiming(f.Optional("development"), f.Optional("payments"))
	s.parseModel(f.Optional("model"))
	s.parseComparison(f)
	if f.Has("exposure") || s.basis == byExposure {
		own := f.Required("exposure").Fields("curve", "profile", "loss_ratio")
		s.curve, s.profile, s.lossRatio = parseSteps(own.Optional("curve"), between(0, 1), between(0, 1)), parseSteps(own.Required("profile"), euros, euros), own.Required("loss_ratio").Between(1, 0.01, 10)
		if !slices.IsSortedFunc(s.curve, func(a, b [2]float64) int { return cmp.Compare(a[1], b[1]) }) {
			own.Optional("curve").Fail("cannot fall")
		}
	}
	if f.Has("loading") {
		own := f.Required("loading").Fields("tariff", "valid_from", "by", "premiums", "pooled")
		s.Loading = &LoadingChoice{own.Required("tariff").Name(), own.Optional("valid_from").Date(), own.Optional("by").Name(), map[string]float64{}, own.Optional("pooled").Between(0, 0, 1)}
		for _, entry := range own.Optional("premiums").Entries() {
			s.Loading.premiums[entry.Name] = euros(entry.Value)
		}
	}
	return s, doc.Err()
}

func parseTreaty(node yamlfile.Node, at int, open treaty.Open) *treaty.Treaty {
	if node.IsMapping() {
		return treaty.ParseNode(node, fmt.Sprint("treaty ", at+1), open)
	}
	name := node.Name()
	text, err := open(name)
	if err == nil {
		var t *treaty.Treaty
		beside := func(table string) ([]byte, error) {
			if !path.IsAbs(table) {
				table = path.Join(path.Dir(name), table)
			}
			return open(table)
		}
		if t, err = treaty.Parse(text, strings.TrimSuffix(path.Base(name), path.Ext(name)), beside); err == nil {
			return t
		}
	}
	node.Fail("%s: %s", name, strings.ReplaceAll(err.Error(), "\n", "; "))
	return nil
}

func (s *Study) parseTiming(development, payments yamlfile.Node) {
	f := development.Fields("average", "floor", "factors", "late_lags")
	s.average, s.floor = f.Optional("average").OneOf(weighted, simple, trimmed, withoutLatest), euros(f.Optional("floor"))
	s.factors, s.lateLags = each(f.Optional("factors"), between(0.01, 100)), f.Optional("late_lags").Whole(math.MaxInt32, 0, 100)
	f = payments.Fields("pattern", "inflation", "discount")
	s.pattern, s.future, s.discount = each(f.Optional("pattern"), between(0, 1)), f.Optional("inflation").Between(s.inflation, -0.2, 0.5), f.Optional("discount").Between(0, -0.05, 0.5)
	if sum := floats.Sum(s.pattern); payments.Present() && math.Abs(sum-1) > 1e-6 {
		payments.Fail("pattern is the share paid in each year, so it sums to 1, and not to %.4g", sum)
	}
}

func (s *Study) parseModel(node yamlfile.Node) {
	f := node.Fields("threshold", "cap", "law", "parameters", "frequency", "trimmed", "claims", "variance")
	m := modelChoice{
		threshold: euros(f.Optional("threshold")), ceiling: cmp.Or(euros(f.Optional("cap")), math.Inf(1)), law: f.Optional("law").OneOf(append([]string{"best"}, lawNames...)...),
		frequency: f.Optional("frequency").OneOf("auto", poisson, negativeBinomial), trimmed: f.Optional("trimmed").Bool(), mean: f.Optional("claims").Between(0, 1e-6, 1e4),
	}
	if m.variance = f.Optional("variance").Between(m.mean, m.mean, 1e8); f.Has("parameters") {
		if m.given = (Law{Name: m.law, Threshold: m.threshold}); m.law == "best" || m.threshold == 0 {
			node.Fail("parameters need a law and a threshold")
		}
		own := f.Required("parameters").Fields(parameters[m.law]...)
		for i, name := range parameters[m.law] {
			least := 1e-9
			if name == "mu" || m.law == "gpd" && i == 0 {
				least = -50
			}
			*[]*float64{&m.given.A, &m.given.B}[i] = own.Required(name).Between(1, least, 1e12)
		}
	}
	s.model = m
}

func (s *Study) parseComparison(root yamlfile.Fields) {
	f := root.Optional("simulation").Fields("years", "seed")
	s.years, s.seed = f.Optional("years").Whole(200_000, 1000, 2e7), uint64(f.Optional("seed").Whole(1, 0, 1e15))
	f = root.Optional("capital").Fields("level", "cost")
	s.level, s.capitalCost = f.Optional("level").Between(0.995, 0.5, 0.9999), f.Optional("cost").Between(0.06, 0, 1)
	f = root.Optional("stresses").Fields(stressNames...)
	s.stresses = map[string]float64{
		"inflation": f.Optional("inflation").Between(0.01, -0.1, 0.1), "rate": f.Optional("rate").Between(-0.01, -0.05, 0.05), "mortality": f.Optional("mortality").Between(-0.2, -0.9, 1),
	}
}
