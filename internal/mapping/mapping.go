package mapping

import (
	"cmp"
	"slices"
	"strings"
	"time"
	_ "time/tzdata" // time_zone must work on machines without a zone database

	"github.com/vigie-pricing/vigie/internal/tables"
	"github.com/vigie-pricing/vigie/internal/yamlfile"
	"github.com/vigie-pricing/vigie/schemas"
)

// Mapping says which columns make which fields of an event. It is immutable, and
// can read several tables at once.
type Mapping struct {
	kind  schemas.Kind
	shape tableShape
	// only picks the rows to read.
	only     conditions
	topic    *Topic
	options  tables.Options
	notation tables.Notation
	// missing are the words that stand for an empty cell.
	missing []string

	fields     []mappedField
	attributes []mappedAttribute
	covers     []mappedCover
	coverRows  *coverRows
	declared   []mappedAttribute
	fleet      bool
	// expectsRepeats silences the warning for a row that a later one replaces.
	expectsRepeats bool

	// columns are those that the mapping names, each once. A source refers to one by
	// its place here.
	columns []string
}

type mappedField struct {
	field
	from sources
}

type mappedAttribute struct {
	name string
	from sources
}

// Parse reads a mapping file. The error is [yamlfile.Faults].
func Parse(text []byte) (*Mapping, error) {
	doc, root := yamlfile.Parse(text)
	if err := doc.Err(); err != nil {
		return nil, err
	}
	m := &Mapping{}
	f := root.Fields("kind", "shape", "file", "topic", "only", "fields", "attributes", "covers", "cover_rows", "rates", "declared")
	kind := f.Required("kind")
	if err := m.kind.UnmarshalText([]byte(strings.ToLower(kind.Text()))); err != nil {
		// Which fields exist depends on the kind, so nothing more can be checked.
		if root.IsMapping() {
			kind.Fail("%v", err)
		}
		return nil, doc.Err()
	}
	m.parseShape(f.Optional("shape"))
	m.parseFile(f.Optional("file"))
	m.parseTopic(f.Optional("topic"))
	m.only = m.parseConditions(f.Optional("only"))
	m.parseFields(f.Required("fields"))
	m.parseAttributes(f.Optional("attributes"))
	m.parsePremiums(f.Optional("covers"), f.Optional("rates"), f.Optional("cover_rows"))
	if m.coverRows != nil && m.topic != nil && m.topic.rows == "" {
		f.Optional("cover_rows").Fail("on a topic, a record must hold all its covers: name their list with topic.rows")
	}
	m.parseDeclared(f.Optional("declared"))
	if err := doc.Err(); err != nil {
		return nil, err
	}
	m.options.Columns, m.options.Decimal = m.columns, m.notation.Decimal
	return m, nil
}

// Kind is that of the events.
func (m *Mapping) Kind() schemas.Kind { return m.kind }

// tableShape is what a row stands for.
type tableShape string

const periods, snapshots, movements tableShape = "periods", "snapshots", "movements"

// hasSpells is true where a row is a policy over some days, and not an event.
func (s tableShape) hasSpells() bool { return s == periods || s == snapshots }

// groups is true where a policy's rows must be read together.
func (m *Mapping) groups() bool { return m.shape.hasSpells() || m.coverRows != nil }

func (m *Mapping) parseShape(node yamlfile.Node) {
	shape := tableShape(node.OneOf("events", string(periods), string(snapshots), string(movements)))
	switch {
	case shape.hasSpells() && m.kind != schemas.KindContract:
		node.Fail("is for contracts; vehicles have the types period and listed, and each picture of a claim has its date in valued")
	case shape == movements && m.kind != schemas.KindClaim:
		node.Fail("is for claims")
	default:
		m.shape = shape
	}
}

// defaultType is that of a row that gives none.
func (m *Mapping) defaultType() schemas.Type {
	if m.shape.hasSpells() {
		return schemas.TypeIssue
	} else if m.shape == movements {
		return schemas.TypeMovement
	}
	return defaultTypes[m.kind]
}

var separators = map[string]byte{"comma": ',', "semicolon": ';', "tab": '\t', "pipe": '|'}

func (m *Mapping) parseFile(node yamlfile.Node) {
	f := node.Fields("decimal", "dates", "time_zone", "missing", "separator", "encoding", "sheet", "repeats")
	choice := func(key string, words ...string) string {
		if setting := f.Optional(key); setting.Present() {
			return setting.OneOf(words...)
		}
		return ""
	}
	m.notation.Decimal = tables.DecimalMark(choice("decimal", string(tables.Point), string(tables.Comma)))
	m.notation.Dates = tables.DateStyle(choice("dates", string(tables.DayFirst), string(tables.MonthFirst), string(tables.Spreadsheet)))
	m.options.Separator = separators[choice("separator", "comma", "semicolon", "tab", "pipe")]
	m.options.Encoding = choice("encoding", tables.Encodings()...)
	m.options.Sheet = f.Optional("sheet").Text()
	m.expectsRepeats = choice("repeats", "warn", "expected") == "expected"
	if zone := f.Optional("time_zone"); zone.Present() {
		var err error
		// "Local" would give other events on another machine.
		if m.notation.Zone, err = time.LoadLocation(zone.Text()); err != nil || m.notation.Zone == time.Local {
			zone.Fail("%q is not a time zone such as Europe/Paris", zone.Text())
		}
	}
	for _, word := range f.Optional("missing").Items() {
		if !word.Present() {
			word.Fail(`write it in quotes, as in "NULL"`)
		}
		m.missing = append(m.missing, word.Text())
	}
}

func (m *Mapping) parseFields(node yamlfile.Node) {
	known := fieldsOf(m.kind, m.shape)
	names := make([]string, len(known))
	for i := range known {
		names[i] = known[i].name
	}
	f := node.Fields(names...)
	// The type comes first, and says which of the others are needed.
	types := []schemas.Type{m.defaultType()}
	for _, field := range known {
		given := f.Optional(field.name)
		switch field.name {
		case "recorded_at":
			field.required = m.shape != snapshots && m.topic == nil
		case "valued":
			field.required = m.shape == movements
		}
		if !given.Present() {
			if field.required && (field.readOn == nil || slices.ContainsFunc(types, field.isReadOn)) {
				f.Required(field.name)
			}
			continue
		}
		from := m.parseSources(given, field.name, field.shape)
		if m.fields = append(m.fields, mappedField{field, from}); field.name == "type" && len(from) > 0 {
			types = from[0].possibleTypes()
		}
	}
	lacks := func(names ...string) bool {
		return !slices.ContainsFunc(names, func(name string) bool { return f.Optional(name).Present() })
	}
	switch {
	case m.kind == schemas.KindClaim && lacks("policy_id", "plate"):
		f.Required("policy_id")
	case m.shape == movements && lacks("type") && !lacks("status"):
		f.Optional("status").Fail("a movement has none: its claim is closed while it has no reserve")
	case m.kind == schemas.KindClaim && !lacks("reserve_to") && (!lacks("reserve") || m.shape != movements && lacks("type")):
		f.Optional("reserve_to").Fail("goes with shape: movements, in place of reserve")
	case m.kind == schemas.KindRegistration && lacks("plate", "vin"):
		f.Required("plate")
	case m.kind == schemas.KindVehicle && lacks("event_id") && !slices.Contains(types, schemas.TypeListed) && !slices.Contains(types, schemas.TypePeriod):
		f.Required("event_id")
	case slices.Contains(names, "last_day") && !lacks("last_day") && !lacks("expiry"):
		f.Optional("last_day").Fail("give either expiry, the first day without cover, or last_day, the last day with it")
	}
}

func (m *Mapping) parseDeclared(node yamlfile.Node) {
	if node.Present() && m.kind != schemas.KindContract {
		node.Fail("only a contract declares vehicles")
	}
	for _, entry := range node.Entries() {
		m.declared = append(m.declared, mappedAttribute{entry.Name, m.parseSources(entry.Value, "declared."+entry.Name, countShape)})
	}
}

func (m *Mapping) parseAttributes(node yamlfile.Node) {
	for _, entry := range node.Entries() {
		m.attributes = append(m.attributes, mappedAttribute{entry.Name, m.parseSources(entry.Value, "attributes."+entry.Name, attributeShape)})
	}
	// In the order of an event, so that no row needs sorting.
	slices.SortFunc(m.attributes, func(a, b mappedAttribute) int { return cmp.Compare(a.name, b.name) })
}

func (m *Mapping) allSources() []sources {
	var all []sources
	for _, f := range m.fields {
		all = append(all, f.from)
	}
	for _, a := range slices.Concat(m.attributes, m.declared) {
		all = append(all, a.from)
	}
	covers := m.covers
	if rows := m.coverRows; rows != nil {
		all, covers = append(all, rows.cover, rows.category), []mappedCover{rows.mappedCover}
	}
	for _, c := range covers {
		all = append(all, c.premium, c.listPremium, c.technicalPrice, c.expectedLoss)
	}
	return all
}
