package mapping

import (
	"cmp"
	"slices"
	"strings"

	"github.com/vigie-pricing/vigie/internal/yamlfile"
	"github.com/vigie-pricing/vigie/schemas"
)

type mappedCover struct {
	category, name                                     string
	premium, listPremium, technicalPrice, expectedLoss sources
}

// coverRows read one cover from each row, and its name from a column.
type coverRows struct {
	mappedCover
	cover, category sources
	// removesUnlisted makes a renewal or an amendment the whole list of covers.
	removesUnlisted bool
}

var amountKeys = []string{"premium", "list_premium", "technical_price", "expected_loss"}

func (m *Mapping) parsePremiums(covers, rates, rows yamlfile.Node) {
	given := 0
	for _, node := range []yamlfile.Node{covers, rates, rows} {
		if !node.Present() {
			continue
		} else if given++; m.kind != schemas.KindContract {
			node.Fail("only a contract has premiums")
		} else if given > 1 {
			node.Fail("a mapping has covers, cover_rows, or the rates of a fleet, not both")
		}
	}
	m.fleet = rates.Present()
	m.parseCovers(covers, "", "covers.")
	for _, category := range rates.Entries() {
		if !category.Value.Present() {
			category.Value.Fail("needs its covers")
		}
		m.parseCovers(category.Value, category.Name, "rates."+category.Name+".")
	}
	slices.SortFunc(m.covers, func(a, b mappedCover) int {
		return cmp.Or(cmp.Compare(a.category, b.category), cmp.Compare(a.name, b.name))
	})
	if rows.Present() {
		f := rows.Fields(append([]string{"cover", "category", "unlisted"}, amountKeys...)...)
		m.coverRows = &coverRows{
			mappedCover: m.parseAmounts(f, "cover_rows."), cover: m.parseSources(f.Required("cover"), "cover_rows.cover", nameShape),
			removesUnlisted: f.Optional("unlisted").OneOf("kept", "removed") == "removed",
		}
		if m.fleet = f.Optional("category").Present(); m.fleet {
			m.coverRows.category = m.parseSources(f.Optional("category"), "cover_rows.category", nameShape)
		}
	}
}

func (m *Mapping) parseCovers(node yamlfile.Node, category, path string) {
	for _, entry := range node.Entries() {
		var cover mappedCover
		if entry.Value.IsMapping() && !slices.ContainsFunc(entry.Value.Entries(), func(e yamlfile.Entry) bool { return slices.Contains(sourceKeys, e.Name) }) {
			cover = m.parseAmounts(entry.Value.Fields(amountKeys...), path+entry.Name+".")
		} else {
			cover.premium = m.parseSources(entry.Value, path+entry.Name+".premium", amountShape)
		}
		cover.category, cover.name = category, entry.Name
		m.covers = append(m.covers, cover)
	}
}

func (m *Mapping) parseAmounts(f yamlfile.Fields, path string) (c mappedCover) {
	f.Required("premium")
	for i, into := range []*sources{&c.premium, &c.listPremium, &c.technicalPrice, &c.expectedLoss} {
		if node := f.Optional(amountKeys[i]); node.Present() {
			*into = m.parseSources(node, path+amountKeys[i], amountShape)
		}
	}
	return c
}

func (b *builder) setCovers(cells []string, e *draft) *rowFault {
	// On a cancellation or reinstatement the column holds a refund or nothing, not
	// an annual premium.
	if !setsCovers(e.Type) {
		return nil
	}
	e.Fleet, e.Covers = b.fleet, slices.Grow(e.Covers, len(b.covers))
	for _, d := range b.declared {
		count, fault := b.read(d.from, cells)
		if fault != nil {
			return fault
		} else if count.number != 0 || e.Type != schemas.TypeIssue {
			e.Declared = append(e.Declared, schemas.Declared{Category: d.name, Vehicles: int(count.number)})
		}
	}
	for i := range b.covers {
		if fault := b.addCover(&b.covers[i], cells, e); fault != nil {
			return fault
		}
	}
	if b.coverRows == nil {
		return nil
	}
	name, nameFault := b.read(b.coverRows.cover, cells)
	category, categoryFault := b.read(b.coverRows.category, cells)
	for _, s := range slices.Concat(b.coverRows.category, b.coverRows.cover) {
		if s.column != noColumn {
			e.code += b.cell(cells, s.column) + "\x00"
		}
	}
	own := b.coverRows.mappedCover
	own.name, own.category = name.text, category.text
	if fault := cmp.Or(nameFault, categoryFault, b.addCover(&own, cells, e)); fault != nil || name.present {
		return fault
	}
	// A row with no cover only describes the policy, unless it has a premium that would be lost. A code translated to null is left out on purpose.
	hasPremium := len(e.Covers) > 0 && !e.Covers[0].Removed
	if e.Covers = nil; hasPremium && strings.Trim(e.code, "\x00") == "" {
		return &rowFault{"cover_rows.cover", b.coverRows.cover, errEmpty}
	}
	return nil
}

func setsCovers(t schemas.Type) bool {
	return t == schemas.TypeIssue || t == schemas.TypeRenew || t == schemas.TypeAmend
}

func (b *builder) addCover(c *mappedCover, cells []string, e *draft) *rowFault {
	premium, fault := b.read(c.premium, cells)
	if fault != nil {
		return fault
	}
	cover := schemas.Cover{Category: c.category, Name: c.name, Premium: premium.cents(), ListPremium: premium.cents(), Removed: premium.cents() == 0}
	if !cover.Removed {
		list, listFault := b.read(c.listPremium, cells)
		price, priceFault := b.read(c.technicalPrice, cells)
		loss, lossFault := b.read(c.expectedLoss, cells)
		if cover.TechnicalPrice, cover.ExpectedLoss, fault = price.cents(), loss.cents(), cmp.Or(listFault, priceFault, lossFault); list.present {
			cover.ListPremium = list.cents()
		}
	}
	if !cover.Removed || e.Type != schemas.TypeIssue {
		e.Covers = append(e.Covers, cover)
	}
	return fault
}
