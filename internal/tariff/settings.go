package tariff

import (
	"cmp"
	"slices"
)

// path is the keys that lead to a setting in a tariff file.
type path []string

func (p path) to(keys ...string) path { return slices.Concat(p, keys) }

// setting is one value that a tariff means, whether or not its file spells it out.
type setting struct {
	path      path
	text      string
	isDefault bool
}

type settings []setting

func (s *settings) add(at path, text, fallback string) {
	if text != "" {
		*s = append(*s, setting{slices.DeleteFunc(at, func(key string) bool { return key == "" }), text, text == fallback})
	}
}

// settings flatten the compiled tariff, so layout and order are already gone.
func (t *Tariff) settings() (s settings) {
	s.add(path{"product"}, t.Product, "")
	s.add(path{"valid_from"}, t.ValidFrom.String(), "")
	s.add(path{"cost_date"}, t.costDate.String(), "")
	s.add(path{"form"}, t.form(), "")
	for key, bound := range map[string]float64{
		"target": t.Bounds.Target, "floor": t.Bounds.Floor, "ceiling": t.Bounds.Ceiling, "decline_below": t.Bounds.DeclineBelow,
	} {
		s.add(path{"bounds", key}, formatNumber(bound), "")
	}
	for i, name := range loadingNames {
		s.addRate(path{"loadings", name}, t.loadings[i], "0")
	}
	s.addConventions(t.Conventions)
	if b := t.Annuities; b != nil {
		s.add(path{"annuities", "rate"}, formatNumber(b.Rate), "")
		s.add(path{"annuities", "revaluation"}, formatNumber(b.Revaluation), "0")
		s.add(path{"annuities", "per_year"}, formatNumber(float64(b.PerYear)), "1")
		s.add(path{"annuities", "timing"}, map[bool]string{false: "arrears", true: "advance"}[b.InAdvance], "arrears")
		for i, survivors := range b.Table.Survivors {
			s.add(path{"annuities", "table", formatNumber(float64(b.Table.FirstAge + i))}, formatNumber(survivors), "")
		}
	}
	for _, in := range t.inputs {
		if d := in.definition; d != nil {
			s.addVariable(path{"variables", in.name, d.kind}, d)
		}
	}
	for i := range t.covers {
		s.addCover(path{"covers", t.covers[i].name}, &t.covers[i])
	}
	return s
}

// present stands for a mapping that means something even when it is empty.
const present = "yes"

func (s *settings) addVariable(at path, d *definition) {
	if d.kind == kindBonusMalus {
		s.add(at.to(), present, "")
	}
	for _, own := range d.settings {
		own.path = at.to(own.path...)
		*s = append(*s, own)
	}
	for key, value := range d.values {
		s.add(at.to("values", key), cmp.Or(value, `""`), "")
	}
}

func (s *settings) addCover(at path, c *cover) {
	if c.components == nil {
		s.add(at.to("loss_ratio"), formatNumber(c.lossRatio), "")
		return
	}
	s.addRate(at.to("large_loss"), c.largeLoss, "1")
	s.addRate(at.to("development"), c.development, "1")
	s.addRate(at.to("inflation"), c.inflation, "0")
	s.addRate(at.to("frequency_shock"), c.frequencyShock, "1")
	s.addRate(at.to("severity_shock"), c.severityShock, "1")
	for _, part := range c.components {
		at := at.to("components", part.name)
		s.addModel(at.to("frequency"), part.frequency)
		if flat := part.severity; flat.flat != nil {
			s.add(at.to("flat_rate", "convention"), flat.convention, "")
			s.add(at.to("flat_rate", "liability_share"), formatNumber(flat.base), "1")
			continue
		}
		s.addModel(at.to("severity"), part.severity)
		s.add(at.to("pooling"), formatNumber(cmp.Or(part.severity.pooling, 1)), "1")
		if part.natural {
			s.add(at.to("natural_event"), present, "")
			s.addRate(at.to("natural_event", "adjustment"), part.adjustment, "1")
			s.addRate(at.to("natural_event", "inflation"), part.inflation, "0")
		}
	}
}

func (s *settings) addModel(at path, m model) {
	s.add(at.to("base"), formatNumber(m.base), "")
	for _, f := range m.factors {
		s.addFactor(at.to("factors", f.name), f)
	}
}

func (s *settings) addRate(at path, r rate, fallback string) {
	if r.by == nil {
		s.add(at, formatNumber(r.constant), fallback)
	} else {
		s.addFactor(at.to(r.by.name), r.by)
	}
}

func (s *settings) addFactor(at path, f *factor) {
	for _, c := range f.allCells() {
		cellAt := at.to(shapeNames[f.shape], c.label)
		if c == f.missing || c == f.other {
			cellAt = at.to(c.label)
		}
		if c.inner != nil {
			s.addFactor(cellAt, c.inner)
		} else {
			s.add(cellAt, formatNumber(c.number), "")
		}
	}
}
