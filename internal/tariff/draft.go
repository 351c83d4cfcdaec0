package tariff

import (
	"cmp"
	"encoding/csv"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/vigie-pricing/vigie/internal/yamlfile"
	"github.com/vigie-pricing/vigie/schemas"
)

// Table is a factor that a program made. With Bounds it has bands, or is a Curve; with none it has levels.
type Table struct {
	Variable       string
	Curve          bool
	Levels         []string
	Bounds         []float64
	Cells          []Cell
	Missing, Other Cell
}

// Cell is a number, or the table of a second variable.
type Cell struct {
	Number float64
	Inner  *Table
}

func (t *Table) factor() *factor {
	f := &factor{name: t.Variable}
	convert := func(label string, from Cell) *cell {
		c := &cell{label: label, number: from.Number}
		if from.Inner != nil {
			c.inner, f.name = from.Inner.factor(), t.Variable+"*"+from.Inner.Variable
		}
		return c
	}
	for i, level := range t.Levels {
		f.cells = append(f.cells, convert(level, t.Cells[i]))
	}
	for i, bound := range t.Bounds {
		f.shape, f.cells = byBand, append(f.cells, convert(formatNumber(bound), t.Cells[i]))
		f.cells[i].bound = bound
	}
	if f.missing = convert("missing", t.Missing); t.Curve {
		f.shape = byCurve
	} else {
		f.other = convert("other", t.Other)
	}
	return f
}

// Product is a base times some tables.
type Product struct {
	Base   float64
	Tables []*Table
}

func (m *model) times(p Product) error {
	m.base = multiplied(m.base, p.Base)
	for _, table := range p.Tables {
		if f := table.factor(); !m.multiply(f) {
			return fmt.Errorf("there is already a factor %s, and the two cannot be written as one: both must have levels, or both bands", f.name)
		}
	}
	return nil
}

// FittedComponent has a frequency that is the product of several.
type FittedComponent struct {
	Name      string
	Frequency []Product
	Severity  Product
	Pooling   float64
}

// FittedCover is all that a study says of a cover.
type FittedCover struct {
	Components                        []FittedComponent
	LargeLoss, Development, Inflation float64
}

// Draft is a tariff in the making.
type Draft struct {
	tariff Tariff
	tables map[string][]byte
}

// ParseFrame reads a tariff that stands inside another file, and needs no product, date or cover. Its faults are that file's.
func ParseFrame(node yamlfile.Node, open OpenTable) *Tariff {
	p := parser{tariff: new(Tariff), open: open, inputs: map[string]*input{}}
	p.body(node.Fields(fileKeys[3:]...), false)
	p.seal()
	return p.tariff
}

// CostDate is the day on which costs are stated, or zero.
func (t *Tariff) CostDate() schemas.Date { return t.costDate }

// Variables are all those that the tariff defines.
func (t *Tariff) Variables() (variables []Need) {
	for _, in := range t.inputs {
		if in.definition != nil {
			variables = append(variables, in.need(false))
		}
	}
	return variables
}

// NewDraft starts from all that a tariff has.
func NewDraft(from *Tariff, product string, validFrom, costDate schemas.Date) *Draft {
	d := &Draft{tariff: *from, tables: map[string][]byte{}}
	t := &d.tariff
	t.Product, t.ValidFrom, t.costDate, t.covers, t.inputs = product, validFrom, costDate, slices.Clone(t.covers), slices.Clone(t.inputs)
	return d
}

// Set adds a cover, or replaces the one of its name.
func (d *Draft) Set(name string, fitted FittedCover) error {
	one := rate{constant: 1}
	c := cover{
		name: name, largeLoss: rate{constant: fitted.LargeLoss}, development: rate{constant: fitted.Development},
		inflation: rate{constant: fitted.Inflation}, frequencyShock: one, severityShock: one,
	}
	for _, from := range fitted.Components {
		part := component{name: from.Name, frequency: model{base: 1}, severity: model{base: 1, pooling: from.Pooling}}
		err := part.severity.times(from.Severity)
		for _, product := range from.Frequency {
			err = cmp.Or(err, part.frequency.times(product))
		}
		if c.components = append(c.components, part); err != nil {
			return err
		}
	}
	if old := d.tariff.cover(name); old != nil {
		*old = c
	} else {
		d.tariff.covers = append(d.tariff.covers, c)
	}
	return nil
}

// Multiply corrects each component of a modelled cover. The cost of a flat-rate one is left to its convention.
func (d *Draft) Multiply(name string, frequency, severity Product) (err error) {
	c := d.tariff.cover(name)
	c.components = slices.Clone(c.components)
	for i := range c.components {
		part := &c.components[i]
		if err = cmp.Or(err, part.frequency.times(frequency)); part.severity.flat == nil {
			err = cmp.Or(err, part.severity.times(severity))
		}
	}
	return err
}

// SetReinsurance replaces that loading: by one rate, or by a table of them.
func (d *Draft) SetReinsurance(share float64, by *Table) {
	if d.tariff.loadings[reinsurance] = (rate{constant: share}); by != nil {
		d.tariff.loadings[reinsurance].by = by.factor()
	}
}

// SetLookup defines a variable by a CSV file, which the written tariff carries in its source.
func (d *Draft) SetLookup(name, attribute, file string, values map[string]string, other string) {
	var content strings.Builder
	rows := [][]string{{attribute, name}}
	for _, key := range slices.Sorted(maps.Keys(values)) {
		rows = append(rows, []string{key, values[key]})
	}
	_ = csv.NewWriter(&content).WriteAll(rows) // memory does not fail
	d.tables[file] = []byte(content.String())
	lookup := &definition{kind: kindLookup}
	lookup.set("attribute", attribute, "")
	lookup.set("table", file, "")
	lookup.set("other", other, "")
	d.tariff.inputs = append(slices.DeleteFunc(d.tariff.inputs, func(in *input) bool { return in.name == name }), &input{name: name, definition: lookup})
}

// Compile writes the file and reads it back, so what it gives can be published.
func (d *Draft) Compile(description string) (*Tariff, error) {
	t, err := Source{Text: d.tariff.write(description), Tables: d.tables}.Compile()
	if err != nil {
		return nil, fmt.Errorf("the tariff would be refused: %w", err)
	}
	return t, nil
}
