package tariff

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/vigie-pricing/vigie/internal/yamlfile"
	"github.com/vigie-pricing/vigie/schemas"
)

// derivation computes a variable. It gives no text when the value is absent,
// and a fault when an attribute that it reads makes no sense.
type derivation func(*Risk) (text, fault string)

func (p *parser) variable(node yamlfile.Node) derivation {
	kinds := []string{"years_since", "lookup", "claims", "bonus_malus", "shrinking_deductible"}
	f := node.Fields(kinds...)
	given := slices.DeleteFunc(slices.Clone(kinds), func(kind string) bool { return !f.Optional(kind).Present() })
	if len(given) != 1 {
		node.Fail("needs exactly one of %s", strings.Join(kinds, ", "))
		return nil
	}
	settings := f.Optional(given[0])
	switch given[0] {
	case "years_since":
		return yearsSince(settings.Text())
	case "lookup":
		return p.lookup(settings)
	}
	p.tariff.usesHistory = true
	switch given[0] {
	case "claims":
		return parseClaimCount(settings)
	case "bonus_malus":
		return parseBonusMalus(settings)
	}
	return parseShrinkingDeductible(settings)
}

func yearsSince(attribute string) derivation {
	return func(risk *Risk) (string, string) {
		text := risk.Attributes.Get(attribute)
		if text == "" {
			return "", ""
		}
		day, err := schemas.ParseDate(text)
		if err != nil {
			return "", fmt.Sprintf("%s %q is not a date", attribute, text)
		}
		return strconv.Itoa(risk.Term.From.YearsSince(day)), ""
	}
}

// lookup maps an attribute through a CSV table, or through values given in place.
func (p *parser) lookup(node yamlfile.Node) derivation {
	f := node.Fields("attribute", "table", "key", "value", "values", "other")
	attribute, other := f.Required("attribute").Text(), f.Optional("other").Text()
	values := map[string]string{}
	table := f.Optional("table")
	if table.Present() == f.Optional("values").Present() {
		node.Fail("needs either a table or values")
	}
	for _, entry := range f.Optional("values").Entries() {
		values[levelText(entry.Key)] = levelText(entry.Value)
	}
	if table.Present() {
		if err := p.readTable(table.Text(), f.Optional("key").Text(), f.Optional("value").Text(), values); err != nil {
			table.Fail("%s: %v", table.Text(), err)
		}
	}
	return func(risk *Risk) (string, string) {
		key := risk.Attributes.Get(attribute)
		if text, listed := values[key]; listed || key == "" {
			return text, ""
		}
		if other == "" {
			return "", fmt.Sprintf("%s %q is not in the lookup table", attribute, key)
		}
		return other, ""
	}
}

// readTable fills values from two columns, by default the first two.
func (p *parser) readTable(name, keyColumn, valueColumn string, values map[string]string) error {
	if p.open == nil {
		return errors.New("it was not sent with the tariff")
	}
	content, err := p.open(name)
	if err != nil {
		return err
	}
	content, fault := yamlfile.Decode(content)
	if fault != nil {
		return errors.New(fault.String())
	}
	if p.tariff.Source.Tables == nil {
		p.tariff.Source.Tables = map[string][]byte{}
	}
	p.tariff.Source.Tables[name] = content

	rows := csv.NewReader(bytes.NewReader(content))
	firstLine, _, _ := bytes.Cut(content, []byte("\n"))
	if at := bytes.IndexAny(firstLine, ",;\t"); at >= 0 {
		rows.Comma = rune(firstLine[at])
	}
	header, err := rows.Read()
	if err != nil || len(header) < 2 {
		return errors.New("needs a header and at least two columns")
	}
	columns := [2]int{0, 1}
	for i, wanted := range []string{keyColumn, valueColumn} {
		if wanted == "" {
			continue
		}
		columns[i] = slices.IndexFunc(header, func(h string) bool { return strings.EqualFold(strings.TrimSpace(h), wanted) })
		if columns[i] < 0 {
			return fmt.Errorf("has no column %q, only %s", wanted, strings.Join(header, ", "))
		}
	}
	for {
		row, err := rows.Read()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		key, value := strings.TrimSpace(row[columns[0]]), strings.TrimSpace(row[columns[1]])
		if earlier, seen := values[key]; seen && earlier != value {
			line, _ := rows.FieldPos(0)
			return fmt.Errorf("line %d gives %q for %q, which already has %q", line, value, key, earlier)
		}
		if key != "" {
			values[key] = value
		}
	}
}
