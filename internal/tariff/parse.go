package tariff

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/vigie-pricing/vigie/internal/annuity"
	"github.com/vigie-pricing/vigie/internal/yamlfile"
	"github.com/vigie-pricing/vigie/schemas"
)

// OpenTable gives the content of a lookup table that a tariff names.
type OpenTable func(name string) ([]byte, error)

// Parse compiles a YAML or JSON tariff. open may be nil when there are no lookup
// tables. The error is [yamlfile.Faults].
func Parse(text []byte, open OpenTable) (*Tariff, error) {
	doc, root := yamlfile.Parse(text)
	if err := doc.Err(); err != nil {
		return nil, err
	}
	text, _ = yamlfile.Decode(text)
	p := parser{tariff: &Tariff{Source: Source{Text: string(text)}}, open: open, inputs: map[string]*input{}}
	p.file(root)
	if err := doc.Err(); err != nil {
		return nil, err
	}
	p.seal()
	for _, warning := range doc.Warnings() {
		p.tariff.warnings = append(p.tariff.warnings, warning.String())
	}
	return p.tariff, nil
}

// Compile is [Parse] for a source that carries its tables.
func (s Source) Compile() (*Tariff, error) {
	return Parse([]byte(s.Text), func(name string) ([]byte, error) {
		if table, ok := s.Tables[name]; ok {
			return table, nil
		}
		return nil, errors.New("it was not sent with the tariff")
	})
}

type parser struct {
	tariff  *Tariff
	open    OpenTable
	inputs  map[string]*input
	factors []*factor
	// hasCostDate holds for a bad date too, which is fault enough.
	hasCostDate bool
	// last are the steps that need every cover and factor to be known.
	last []func()
}

var fileKeys = []string{"product", "valid_from", "description", "cost_date", "form", "loadings", "bounds", "conventions", "annuities", "variables", "covers"}

// formatVersion is that of a tariff that states none.
const formatVersion = 1

func (p *parser) file(root yamlfile.Node) {
	t := p.tariff
	for _, entry := range root.Entries() {
		if entry.Name == "version" && entry.Value.Whole(formatVersion, 1, 1e6) > formatVersion {
			entry.Value.Fail("the tariff is from a later release of Vigie; this one reads version %d, so upgrade it", formatVersion)
			return
		}
	}
	f := root.Fields(append(slices.Clip(fileKeys), "version")...)
	if t.Product = f.Required("product").Text(); t.Product == "" && f.IsMapping() {
		f.Optional("product").Fail("is required")
	}
	t.ValidFrom = f.Required("valid_from").Date()
	f.Optional("description").Text()
	p.body(f, true)
}

func (p *parser) body(f yamlfile.Fields, needsCovers bool) {
	t := p.tariff
	t.costDate, p.hasCostDate = f.Optional("cost_date").Date(), f.Optional("cost_date").Present()
	t.Additive = f.Optional("form").OneOf("multiplicative", "additive") == "additive"
	t.Bounds = parseBounds(f.Optional("bounds"))
	p.conventions(f.Optional("conventions"))
	if f.Has("annuities") {
		t.Annuities = annuity.ParseBasis(f.Required("annuities").Fields(annuity.Keys...), p.tableContent)
	}
	for _, entry := range f.Optional("variables").Entries() {
		p.variable(p.input(entry.Name), entry.Value)
	}
	p.loadings(f.Optional("loadings"))
	covers := f.Optional("covers")
	if needsCovers {
		covers = f.Required("covers")
	}
	for _, entry := range covers.Entries() {
		t.covers = append(t.covers, p.cover(entry))
	}
	if needsCovers && covers.IsMapping() && len(t.covers) == 0 {
		covers.Fail("needs at least one cover")
	}
	for _, step := range p.last {
		step()
	}
}

func parseBounds(node yamlfile.Node) Bounds {
	f := node.Fields("target", "floor", "ceiling", "decline_below")
	var b Bounds
	b.Target = positive.doubting(percentageFrom(5)).read(f.Optional("target"), DefaultBounds.Target)
	b.Floor = notNegative.read(f.Optional("floor"), min(DefaultBounds.Floor, b.Target))
	b.Ceiling = positive.doubting(percentageFrom(50)).read(f.Optional("ceiling"), max(DefaultBounds.Ceiling, b.Target))
	b.DeclineBelow = notNegative.read(f.Optional("decline_below"), min(DefaultBounds.DeclineBelow, b.Floor))
	if !slices.IsSorted([]float64{b.DeclineBelow, b.Floor, b.Target, b.Ceiling}) {
		node.Fail("must have decline_below <= floor <= target <= ceiling")
	}
	return b
}

func (p *parser) loadings(node yamlfile.Node) {
	f := node.Fields(loadingNames[:]...)
	var worst loadings
	for i, name := range loadingNames {
		allowed := notNegative.doubting(percentageFrom(1))
		switch i {
		case fixed, fixedClaimsHandling:
			allowed = euros
		case riskCapital:
			allowed = notNegative.doubting(percentageFrom(5))
		case tax:
			allowed = belowOne
		case reinsurance, investment:
			allowed = anyNumber.doubting(percentageFrom(1))
		}
		p.tariff.loadings[i] = p.rate(f.Optional(name), 0, allowed)
		least, most := p.tariff.loadings[i].extremes()
		if worst[i] = most; i == investment {
			worst[i] = least
		}
	}
	// 0.7 + 0.2 + 0.1 falls just short of 1 in floating point.
	if v := worst.variable(); v >= 1-1e-9 {
		node.Fail("commission + expenses + reinsurance + capital / (1 - tax) - investment reaches %.4g; it must stay below 1 (15%% is 0.15)", v)
	}
}

func (p *parser) cover(entry yamlfile.Entry) cover {
	c := cover{name: entry.Name}
	f := entry.Value.Fields("components", "large_loss", "development", "inflation", "frequency_shock", "severity_shock", "loss_ratio")
	if ratio := f.Optional("loss_ratio"); ratio.Present() {
		if len(entry.Value.Entries()) > 1 {
			ratio.Fail("an unmodelled cover has a loss_ratio and nothing else")
		}
		c.lossRatio = notNegative.doubting(percentageFrom(5)).read(ratio, 0)
		return c
	}
	for _, part := range f.Optional("components").Entries() {
		c.components = append(c.components, p.component(part))
	}
	if len(c.components) == 0 {
		entry.Value.Fail("needs components, or a loss_ratio")
	}
	c.largeLoss = p.rate(f.Optional("large_loss"), 1, multiplier)
	c.development = p.rate(f.Optional("development"), 1, multiplier)
	c.frequencyShock = p.rate(f.Optional("frequency_shock"), 1, multiplier)
	c.severityShock = p.rate(f.Optional("severity_shock"), 1, multiplier)
	c.inflation = p.inflation(f.Optional("inflation"))
	return c
}

func (p *parser) component(entry yamlfile.Entry) component {
	f := entry.Value.Fields("frequency", "severity", "natural_event", "pooling", "flat_rate")
	if !entry.Value.Present() {
		entry.Value.Fail("needs a frequency and a severity")
	}
	c := component{name: entry.Name, frequency: p.model(f.Required("frequency"))}
	if flat := f.Optional("flat_rate"); flat.Present() {
		if len(entry.Value.Entries()) > 2 {
			flat.Fail("goes with a frequency and nothing else: the convention sets the cost")
		}
		c.severity, c.natural, c.adjustment = p.flatRate(flat), true, rate{constant: 1}
		return c
	}
	c.severity = p.model(f.Required("severity"))
	c.severity.pooling = multiplier.read(f.Optional("pooling"), 0)
	if natural := f.Optional("natural_event"); natural.Present() {
		own := natural.Fields("adjustment", "inflation")
		c.natural = true
		c.adjustment = p.rate(own.Optional("adjustment"), 1, relativity)
		c.inflation = p.inflation(own.Optional("inflation"))
	} else if f.Has("natural_event") {
		natural.Fail("needs an adjustment or an inflation, or {} for neither")
	}
	return c
}

func (p *parser) inflation(node yamlfile.Node) rate {
	r := p.rate(node, 0, yearlyRise)
	if r != (rate{}) && !p.hasCostDate {
		node.Fail("needs the tariff's cost_date, the day on which its costs are stated")
	}
	return r
}

func (p *parser) model(node yamlfile.Node) model {
	f := node.Fields("base", "factors")
	m := model{base: relativity.read(f.Required("base"), 0)}
	for _, entry := range f.Optional("factors").Entries() {
		m.factors = append(m.factors, p.namedFactor(entry, relativity))
	}
	return m
}

// rate reads a number, or {variable: factor}.
func (p *parser) rate(node yamlfile.Node, fallback float64, allowed numbers) rate {
	if !node.IsMapping() {
		return rate{constant: allowed.read(node, fallback)}
	}
	entries := node.Entries()
	if len(entries) != 1 {
		node.Fail("must be a number, or one variable with its levels or bands")
		return rate{constant: fallback}
	}
	return rate{by: p.namedFactor(entries[0], allowed)}
}

func (p *parser) namedFactor(entry yamlfile.Entry, allowed numbers) *factor {
	names := strings.Split(entry.Name, "*")
	for i := range names {
		names[i] = strings.TrimSpace(names[i])
	}
	if len(names) > 2 || slices.Contains(names, "") {
		entry.Key.Fail("a factor is named after one variable, or two as in zone*vehicle_age")
	}
	f := p.factor(entry.Value, names, allowed)
	if len(names) == 2 && !slices.ContainsFunc(f.allCells(), func(c *cell) bool { return c.inner != nil }) {
		entry.Key.Warn("%q never reads %s: each of its cells is a number", entry.Name, names[1])
	}
	return f
}

func (p *parser) factor(node yamlfile.Node, names []string, allowed numbers) *factor {
	f := &factor{name: strings.Join(names, "*"), input: p.input(names[0])}
	p.factors = append(p.factors, f)
	fields := node.Fields("levels", "bands", "curve", "missing", "other")
	shapes := 0
	for s, name := range shapeNames {
		if fields.Optional(name).Present() {
			f.shape = shape(s)
			shapes++
		}
	}
	if shapes != 1 {
		node.Fail("needs exactly one of levels, bands and curve")
		return f
	}
	readCell := func(label string, node yamlfile.Node) *cell {
		if !node.Present() {
			node.Fail("needs a number")
		}
		if len(names) > 1 && f.shape != byCurve && node.IsMapping() {
			return &cell{label: label, inner: p.factor(node, names[1:], allowed)}
		}
		return &cell{label: label, number: allowed.read(node, 0)}
	}
	f.readCells(fields.Optional(shapeNames[f.shape]), readCell)
	if missing := fields.Optional("missing"); missing.Present() {
		f.missing = readCell("missing", missing)
	}
	if other := fields.Optional("other"); other.Present() {
		if f.other = readCell("other", other); f.shape == byCurve {
			other.Fail("has no use on a curve, which is flat beyond its ends")
		}
	}
	return f
}

func (f *factor) readCells(node yamlfile.Node, readCell func(string, yamlfile.Node) *cell) {
	in, seen := f.input, map[string]bool{}
	for _, entry := range node.Entries() {
		c := readCell(entry.Name, entry.Value)
		if f.shape == byLevel {
			c.label = levelText(entry.Key)
		} else {
			c.bound = entry.Key.Float(0)
			c.label, in.numeric = formatNumber(c.bound), true
		}
		if seen[c.label] {
			entry.Key.Fail("%q appears twice", c.label)
		}
		seen[c.label] = true
		if _, known := in.levels[c.label]; f.shape == byLevel && !known {
			in.levels[c.label] = len(in.levels)
		} else if f.shape == byBand {
			in.bounds = append(in.bounds, c.bound)
		}
		f.cells = append(f.cells, c)
	}
	if len(f.cells) == 0 && f.shape != byLevel {
		node.Fail("needs at least one entry")
	}
	slices.SortStableFunc(f.cells, func(a, b *cell) int { return cmp.Compare(a.bound, b.bound) })
}

// levelText is the text that a level matches: 5.0 is "5", as in events, but a
// code such as 01 keeps its zero.
func levelText(node yamlfile.Node) string {
	text := node.Text()
	number, ok := schemas.NumberText(text)
	if !ok || !node.IsPlainNumber() || !strings.Contains(text, ".") || isCode(text) {
		return text
	}
	if number != text && strings.Contains(number, ".") {
		node.Warn("%s is read as the number %s; put it in quotes if it is a code", text, number)
	}
	return number
}

func (p *parser) input(name string) *input {
	if p.inputs[name] == nil {
		p.inputs[name] = &input{name: name, slot: len(p.tariff.inputs), levels: map[string]int{}}
		p.tariff.inputs = append(p.tariff.inputs, p.inputs[name])
	}
	return p.inputs[name]
}

func (p *parser) seal() {
	t := p.tariff
	for _, in := range t.inputs {
		in.seal()
		if in.derive != nil {
			t.reported = append(t.reported, reported{name: in.name, slot: in.slot})
		}
		if len(in.bounds) > 0 {
			t.reported = append(t.reported, reported{name: "band(" + in.name + ")", slot: in.slot, band: true})
		}
	}
	slices.SortFunc(t.reported, func(a, b reported) int { return cmp.Compare(a.name, b.name) })
	for _, f := range p.factors {
		f.seal()
	}
}
