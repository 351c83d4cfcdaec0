package calibrate

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/vigie-pricing/vigie/internal/glm"
	"github.com/vigie-pricing/vigie/internal/tables"
	"github.com/vigie-pricing/vigie/internal/tariff"
	"github.com/vigie-pricing/vigie/internal/yamlfile"
	"github.com/vigie-pricing/vigie/schemas"
)

// Parse reads a study file. open gives the lookup tables of a tariff that is written in it. The error is [yamlfile.Faults].
func Parse(text []byte, open tariff.OpenTable) (*Study, error) {
	doc, root := yamlfile.Parse(text)
	if err := doc.Err(); err != nil {
		return nil, err
	}
	f := root.Fields("product", "valid_from", "description", "tariff", "from", "to", "data", "areas", "validation",
		"max_exposure", "max_claims", "unmatched", "ibnr", "neutral_year", "variables", "covers")
	s := &Study{
		Product: f.Required("product").Name(), Description: f.Optional("description").Text(), ValidFrom: f.Required("valid_from").Date(),
		Days:        schemas.Period{From: f.Optional("from").Date(), To: f.Optional("to").Date()},
		maxExposure: f.Optional("max_exposure").Between(math.Inf(1), 0.01, 1e9), maxClaims: f.Optional("max_claims").Whole(math.MaxInt32, 1, 1e9),
		ignoreUnmatched: f.Optional("unmatched").OneOf("pool", "ignore") == "ignore",
		ibnr:            f.Optional("ibnr").Between(0, 0.1, 10), neutralYear: f.Optional("neutral_year").Year(),
	}
	if s.Days.To != 0 && s.Days.To <= s.Days.From {
		f.Optional("to").Fail("must come after from")
	}
	if base := f.Optional("tariff"); base.IsMapping() {
		s.Base = tariff.ParseFrame(base, open)
	} else {
		s.BaseFile = base.Text()
	}
	if f.Has("data") {
		s.Data = parseData(f.Required("data"))
	}
	if f.Has("areas") {
		own := f.Required("areas").Fields("attribute", "file", "key", "latitude", "longitude")
		attribute := own.Required("attribute").Name()
		s.Areas = &AreaFile{attribute, own.Required("file").Name(), column(own, "key", attribute), column(own, "latitude", "latitude"), column(own, "longitude", "longitude")}
	}
	s.parseValidation(f.Optional("validation"))
	s.parseVariables(f.Optional("variables"))
	for _, entry := range f.Required("covers").Entries() {
		s.covers = append(s.covers, s.parseCover(entry))
	}
	if f.Optional("covers").IsMapping() && len(s.covers) == 0 {
		f.Optional("covers").Fail("needs at least one cover")
	} else if d := s.Data; d != nil && d.Events == nil && d.Claims.Cover == "" && len(s.covers) > 1 {
		f.Optional("data").Fail("the study has several covers, so claims needs the column of the cover")
	}
	return s, doc.Err()
}

func column(f yamlfile.Fields, key, fallback string) string {
	return cmp.Or(f.Optional(key).Name(), fallback)
}

func plain(number float64) string { return strconv.FormatFloat(number, 'f', -1, 64) }

func parseData(node yamlfile.Node) *Data {
	f := node.Fields("events", "periods", "claims", "decimal", "dates", "encoding", "missing")
	d := &Data{Encoding: f.Optional("encoding").Text(), Missing: f.Optional("missing").Names()}
	if f.Has("decimal") {
		d.Notation.Decimal = tables.DecimalMark(f.Optional("decimal").OneOf("point", "comma"))
	}
	if f.Has("dates") {
		d.Notation.Dates = tables.DateStyle(f.Optional("dates").OneOf("day-first", "month-first", "spreadsheet"))
	}
	for _, item := range f.Optional("events").Items() {
		if !item.IsMapping() {
			d.Events = append(d.Events, EventFile{File: item.Name()})
			continue
		}
		own := item.Fields("file", "mapping")
		d.Events = append(d.Events, EventFile{own.Required("file").Name(), own.Optional("mapping").Name()})
	}
	if d.Events != nil {
		if len(node.Entries()) > 1 {
			node.Fail("events go with nothing else: their mappings say how they are read")
		}
		return d
	}
	periods := f.Required("periods").Fields("file", "policy", "key", "exposure", "from", "to", "year")
	p := PeriodFile{
		periods.Required("file").Name(), periods.Required("policy").Names(), periods.Optional("key").Names(),
		column(periods, "exposure", ""), column(periods, "from", ""), column(periods, "to", ""), column(periods, "year", ""),
	}
	if p.Key == nil {
		p.Key = p.Policy
	}
	if (p.From == "") != (p.To == "") || p.From != "" && p.Exposure+p.Year != "" {
		periods.Fail("takes either from and to, or an exposure and a year")
	}
	claims := f.Required("claims").Fields("file", "key", "amount", "reserve", "cover", "occurred")
	d.Periods, d.Claims = p, ClaimFile{
		claims.Required("file").Name(), claims.Optional("key").Names(), claims.Required("amount").Name(),
		column(claims, "reserve", ""), column(claims, "cover", ""), column(claims, "occurred", ""),
	}
	if d.Claims.Key == nil {
		d.Claims.Key = p.Key
	} else if len(d.Claims.Key) != len(p.Key) {
		claims.Optional("key").Fail("needs as many columns as the key of the periods, which has %d", len(p.Key))
	}
	return d
}

func (s *Study) parseValidation(node yamlfile.Node) {
	f := node.Fields("holdout", "test", "later", "folds", "seed", "refit")
	s.holdout, s.TestFile, s.laterYear = f.Optional("holdout").Between(0.2, 0, 0.9), f.Optional("test").Name(), f.Optional("later").Year()
	s.folds, s.seed, s.refit = f.Optional("folds").Whole(5, 2, 20), uint64(f.Optional("seed").Whole(1, 0, 1e15)), f.Optional("refit").Bool()
	if f.Has("holdout") && f.Has("test") {
		node.Fail("takes a holdout or a test file, not both")
	}
}

func (s *Study) parseVariables(node yamlfile.Node) {
	const usualBands = 40
	add := func(key yamlfile.Node) *variableSpec {
		v := &variableSpec{name: key.Name(), form: asFound, bandCount: usualBands, ceiling: math.Inf(1)}
		if strings.Contains(v.name, "*") || s.variable(v.name) != nil {
			key.Fail("%q appears twice, or has a * that a tariff would read as two names", v.name)
		}
		s.variables = append(s.variables, v)
		return v
	}
	if !node.IsMapping() {
		for _, item := range node.Items() {
			add(item)
		}
		return
	}
	for _, entry := range node.Entries() {
		v, f := add(entry.Key), entry.Value.Fields("as", "bands", "max", "order")
		v.form, v.ceiling, v.order = f.Optional("as").OneOf(asFound, asLevels, asBands, asLinear, asLog), f.Optional("max").Float(v.ceiling), f.Optional("order").Names()
		if bands := f.Optional("bands"); bands.IsList() {
			for _, item := range bands.Items() {
				if v.bounds = append(v.bounds, item.Float(0)); len(v.bounds) > 1 && v.bounds[len(v.bounds)-1] <= v.bounds[len(v.bounds)-2] {
					item.Fail("bounds must rise")
				}
			}
		} else {
			v.bandCount = bands.Whole(usualBands, 2, mostLevels)
		}
		numeric := f.Has("bands") || f.Has("max")
		switch {
		case numeric && (v.order != nil || v.form == asLevels), v.order != nil && (v.form == asBands || v.form == asLog):
			entry.Value.Fail("bands and max are for numbers, and order is for levels")
		case len(v.bounds)+len(v.order) > mostLevels:
			entry.Value.Fail("may have %d levels at most", mostLevels)
		case v.form == asFound && numeric:
			v.form = asBands
		case v.form == asFound && v.order != nil:
			v.form = asLevels
		}
	}
}

func (s *Study) variable(name string) *variableSpec {
	if at := slices.IndexFunc(s.variables, func(v *variableSpec) bool { return v.name == name }); at >= 0 {
		return s.variables[at]
	}
	return nil
}

func (s *Study) parseCover(entry yamlfile.Entry) *coverSpec {
	f := entry.Value.Fields("frequency", "severity", "frozen", "least", "flat_reserves", "large_losses", "indexation", "inflation", "development")
	c := &coverSpec{
		name: entry.Name, frozen: f.Optional("frozen").Bool(), least: f.Optional("least").Between(0.01, 0.01, 1e6), threshold: math.Inf(1),
		frequency: s.parseModel(f.Optional("frequency"), glm.Poisson, glm.NegativeBinomial), development: f.Optional("development").Between(0, 0.1, 10),
	}
	if !c.frozen || f.Has("severity") {
		c.severity = s.parseModel(f.Optional("severity"), glm.Gamma, glm.Tweedie)
	}
	if flat := f.Optional("flat_reserves"); flat.Present() && !flat.IsList() && flat.Text() == "auto" {
		c.findFlatReserves = true
	} else {
		for _, item := range flat.Items() {
			c.flatReserves = append(c.flatReserves, schemas.Cents(math.Round(100*item.Between(0, 0.01, 1e9))))
		}
	}
	if index := f.Optional("indexation"); index.IsMapping() {
		c.index = index.ByYear()
	} else {
		c.yearlyRise = index.Between(0, -0.5, 0.5)
	}
	if c.inflation = f.Optional("inflation").Between(c.yearlyRise, -0.5, 0.5); c.frozen && f.Has("inflation") {
		f.Optional("inflation").Fail("a frozen cover keeps its own")
	}
	if f.Has("large_losses") {
		s.parseLargeLosses(c, f.Required("large_losses"))
	}
	return c
}

func (s *Study) parseLargeLosses(c *coverSpec, node yamlfile.Node) {
	f := node.Fields("threshold", "method", "variables")
	if c.threshold = f.Required("threshold").Between(1, c.least, 1e12); f.Optional("method").OneOf("pooled", "gpd") == "pooled" {
		if f.Has("variables") {
			f.Optional("variables").Fail("are those of the propensity, so they go with method: gpd")
		}
		return
	}
	c.propensity = &modelSpec{family: glm.Family{Law: glm.Logistic}, penalty: fused, variables: s.chosen(f.Optional("variables"))}
	if c.frozen {
		node.Fail("a frozen cover keeps its components, so its large losses are pooled")
	}
	for _, name := range c.propensity.variables {
		if s.variable(name).hasSlope() {
			f.Optional("variables").Fail("%s is a slope; the propensity takes levels and bands", name)
		}
	}
}

// chosen leaves out the names that it refuses.
func (s *Study) chosen(node yamlfile.Node) []string {
	for _, item := range node.Items() {
		if s.variable(item.Text()) == nil {
			item.Fail("%q is not among the study's variables", item.Text())
		}
	}
	return slices.DeleteFunc(node.Names(), func(name string) bool { return s.variable(name) == nil })
}

func (s *Study) parseModel(node yamlfile.Node, usual, other glm.Law) *modelSpec {
	f := node.Fields("family", "power", "variables", "penalty", "strength", "selection", "monotone", "pinned", "interactions", "cuts", "zones")
	m := &modelSpec{
		family: glm.Family{Law: glm.Law(f.Optional("family").OneOf(string(usual), string(other)))}, variables: s.chosen(f.Optional("variables")),
		penalty: f.Optional("penalty").OneOf(fused, lasso, ridge, noPenalty), strength: f.Optional("strength").Between(0, 1e-6, 1e9),
		stepwise: f.Optional("selection").OneOf("none", "stepwise") == "stepwise", monotone: map[string]int{}, pinned: map[string]map[string]float64{},
		interactions: f.Optional("interactions").Whole(0, 0, 50), cuts: f.Optional("cuts").Whole(10, 1, 50), zones: f.Optional("zones").Whole(0, 2, 99),
	}
	for i := 0; !f.Has("variables") && i < len(s.variables); i++ {
		m.variables = append(m.variables, s.variables[i].name)
	}
	if m.family.Law == glm.Tweedie {
		m.family.Power = f.Optional("power").Between(1.5, 1.01, 1.99)
	} else if f.Has("power") {
		f.Optional("power").Fail("goes with family: tweedie")
	}
	if m.zones > 0 && s.Areas == nil {
		f.Optional("zones").Fail("needs the study's areas")
	}
	constrained := func(entry yamlfile.Entry) {
		if !slices.Contains(m.variables, entry.Name) {
			entry.Key.Fail("%q is not among the model's variables", entry.Name)
		} else if s.variable(entry.Name).hasSlope() || m.monotone[entry.Name] != 0 {
			entry.Key.Fail("a variable may be a slope, monotone or pinned, and only one of these")
		}
	}
	for _, entry := range f.Optional("monotone").Entries() {
		constrained(entry)
		m.monotone[entry.Name] = map[string]int{"rising": 1, "falling": -1}[entry.Value.OneOf("rising", "falling")]
	}
	for _, entry := range f.Optional("pinned").Entries() {
		constrained(entry)
		m.pinned[entry.Name] = map[string]float64{}
		for _, level := range entry.Value.Entries() {
			m.pinned[entry.Name][level.Name] = level.Value.Between(1, 0.001, 1000)
		}
	}
	return m
}
