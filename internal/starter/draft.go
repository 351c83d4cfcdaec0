package starter

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/vigie-pricing/vigie/internal/tables"
	"github.com/vigie-pricing/vigie/schemas"
)

// Draft is the mapping of one table, or of several with the same columns.
type Draft struct {
	Files []*tables.File
	Kind  schemas.Kind
	// About says what the rows were taken for.
	About string
	Text  string
	// Questions must be answered in the text before it loads. Checks are choices that are worth a look.
	Questions, Checks []string

	profile *profile
	shape   string
	body    strings.Builder
	// dates and numbers are the columns that are read as such.
	dates, numbers []*column
	// rowKey are the columns that tell a contract's rows apart, but for their cover. Some may be nil.
	rowKey []*column
	// covers are those that a table of contracts has, and hasPrices whether they come with a technical price.
	covers    []string
	hasPrices bool
	product   *column
}

// Options are what the tables do not say.
type Options struct {
	// Product serves contracts that name none.
	Product string
	// ExtractedAt serves rows that do not say when they were recorded.
	ExtractedAt time.Time
}

// Mappings drafts those of some tables, contracts first. The files must be on disk or spooled.
func Mappings(ctx context.Context, files []*tables.File, o Options) (drafts []*Draft, err error) {
	for _, file := range files {
		p, err := readProfile(ctx, file)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", file.Name(), err)
		}
		sameColumns := func(d *Draft) bool {
			return slices.EqualFunc(d.profile.columns, p.columns, func(a, b *column) bool { return a.folded == b.folded })
		}
		if at := slices.IndexFunc(drafts, sameColumns); at >= 0 {
			drafts[at].Files = append(drafts[at].Files, file)
			continue
		}
		d := &Draft{Files: []*tables.File{file}, profile: p}
		if d.Kind = d.kind(); d.Kind == 0 {
			return nil, fmt.Errorf("%s: %w", file.Name(), errUnknownTable)
		}
		drafts = append(drafts, d)
	}
	slices.SortStableFunc(drafts, func(a, b *Draft) int { return cmp.Compare(a.Kind, b.Kind) })
	var covers []string
	for _, d := range drafts {
		switch d.Kind {
		case schemas.KindContract:
			d.contracts(o)
			covers = append(covers, d.covers...)
		case schemas.KindVehicle:
			d.vehicles(o)
		default:
			d.claims(o, covers)
		}
		d.finish()
	}
	return drafts, nil
}

var errUnknownTable = errors.New("no column is named like a policy, a premium, a plate or a claim; write its mapping by hand, as docs/mappings.md shows")

func (d *Draft) kind() schemas.Kind {
	switch hasPremium := len(d.amountColumns()) > 0; {
	case !hasPremium && (d.find("claim", anyCells) != nil || d.find("occurred", isDate) != nil):
		return schemas.KindClaim
	case !hasPremium && d.find("plate", anyCells) != nil:
		return schemas.KindVehicle
	case hasPremium || d.find("policy", anyCells) != nil:
		return schemas.KindContract
	}
	return 0
}

func anyCells(*column) bool   { return true }
func isDate(c *column) bool   { return c.mayBeDate() }
func isYear(c *column) bool   { return c.isYear }
func isAmount(c *column) bool { return c.isNumber || len(c.values()) == 0 }
func isCode(c *column) bool   { return len(c.values()) <= mostValues }

// means is true of a column in which at least half the values are known words.
func means(list []meaning) func(*column) bool {
	return func(c *column) bool {
		known := slices.DeleteFunc(slices.Clone(c.values()), func(value string) bool { return !isCode(c) || meaningOf(value, list) == "" })
		return len(known) > 0 && 2*len(known) >= len(c.values())
	}
}

// find is the free column that has a role, or nil.
func (d *Draft) find(role string, fits func(*column) bool) *column {
	for _, pattern := range headers[role] {
		for _, c := range d.profile.columns {
			if !c.taken && pattern.MatchString(c.folded) && fits(c) {
				return c
			}
		}
	}
	return nil
}

func (d *Draft) take(role string, fits func(*column) bool) *column {
	c := d.find(role, fits)
	if c != nil {
		c.taken = true
	}
	return c
}

func (d *Draft) takeDate(role string) *column {
	c := d.take(role, isDate)
	if c != nil {
		d.dates = append(d.dates, c)
	}
	return c
}

func (d *Draft) line(format string, args ...any) { fmt.Fprintf(&d.body, format+"\n", args...) }

var plainScalar = regexp.MustCompile(`^[\pL][\pL\pN_.]*( [\pL\pN_.]+)*$`)

func scalar(text string) string {
	if plainScalar.MatchString(text) && !strings.EqualFold(text, "null") {
		return text
	}
	return strconv.Quote(text)
}

func (c *column) String() string { return scalar(c.name) }

func as(c *column, format string) string { return fmt.Sprintf("{column: %s, as: %s}", c, format) }

// field writes one if there is a column for it.
func (d *Draft) field(name string, c *column) {
	if c != nil {
		d.line("  %s: %s", name, c)
	}
}

// required leaves a question where there is no column.
func (d *Draft) required(name, what string, c *column) {
	if d.field(name, c); c == nil {
		d.line("  # %s: COLUMN   # TO DO: %s", name, what)
		d.Questions = append(d.Questions, fmt.Sprintf("%s: which column is %s?", name, what))
	}
}

func (d *Draft) check(format string, args ...any) {
	d.Checks = append(d.Checks, fmt.Sprintf(format, args...))
}

func (d *Draft) recordedAt(o Options) {
	if c := d.takeDate("recorded"); c != nil {
		d.field("recorded_at", c)
		return
	}
	d.line("  # When the extract was made; here, the file's own date. Load each later one with --recorded-at, so that it corrects this one.")
	d.line("  recorded_at: {value: %q}", o.ExtractedAt.UTC().Format(time.RFC3339))
}

// translated lists a column's values with their meanings. An unknown one is a question, and its rows are rejected meanwhile.
func (d *Draft) translated(name string, c *column, choices string, meaning func(string) string) {
	d.line("  %s:\n    column: %s\n    translate:", name, c)
	for _, value := range slices.Sorted(slices.Values(c.values())) {
		if word := meaning(value); word != "" {
			d.line("      %s: %s", scalar(value), scalar(word))
		} else {
			d.line("      # %s: ...   # TO DO: %s", scalar(value), choices)
			d.Questions = append(d.Questions, fmt.Sprintf("%s: is %s %s?", name, tables.Quote(value), choices))
		}
	}
}

func (d *Draft) translatedBy(name string, c *column, list []meaning) {
	var words []string
	for _, m := range list {
		words = append(words, m.word)
	}
	last := len(words) - 1
	d.translated(name, c, strings.Join(words[:last], ", ")+" or "+words[last], func(value string) string { return meaningOf(value, list) })
}

// end writes the end of a period, which may be its last day or the day after.
func (d *Draft) end(start *column) {
	end := d.takeDate("end")
	if end == nil {
		return
	}
	inclusive, sure := true, false
	if d.profile.settle(d.dates, nil); start != nil {
		inclusive, sure = d.profile.endsInclusive(start, end)
	}
	if !sure {
		d.check("the dates do not show whether %s is the last day with cover (last_day) or the first without (expiry)", tables.Quote(end.name))
	}
	if inclusive {
		d.line("  last_day: %s   # the last day with cover; if it is the first without, write expiry", end)
	} else {
		d.line("  expiry: %s   # the first day without cover; if it is the last with, write last_day", end)
	}
}

// reservedNames are those that reports give a meaning of their own.
var reservedNames = []string{"product", "cover", "policy_id", "client_id", "generation", "year", "month", "plate", "tenure"}

func (d *Draft) attributes() {
	d.line("\n# What tariffs rate on and reports group by. Remove those that you do not need.\nattributes:")
	names := slices.Clone(reservedNames)
	for _, c := range d.profile.columns {
		name := cmp.Or(slug(c.name), "column")
		for slices.Contains(names, name) {
			name += "_2"
		}
		if c.taken {
			continue
		}
		names = append(names, name)
		isKey := len(c.values()) > mostValues && 2*len(c.values()) > d.profile.rows
		switch _, err := d.header().Index(c.name); {
		case err != nil:
			d.line("  # %s: %s   # two columns have this name", name, c)
		case personal.MatchString(c.folded):
			d.line("  # %s: %s   # left out: it looks like personal data", name, c)
		case c.isDate && (!c.isNumber || strings.Contains(c.folded, "dat")) || len(c.values()) > 0 && strings.HasPrefix(c.folded, "date") && c.mayBeDate():
			d.dates = append(d.dates, c)
			d.line("  %s: %s", scalar(name), as(c, "date"))
		case isKey && !c.isNumber:
			d.line("  # %s: %s   # left out: nearly every row has its own", name, c)
		case c.isNumber && !c.hasLeadingZero && !slices.ContainsFunc(c.values(), isNoNumber):
			d.numbers = append(d.numbers, c)
			d.line("  %s: %s", scalar(name), as(c, "number"))
		default:
			d.line("  %s: %s", scalar(name), c)
		}
	}
}

func isNoNumber(cell string) bool {
	_, err := tables.Notation{}.Number(cell)
	return err != nil && !errors.As(err, new(*tables.AmbiguousError))
}

func (d *Draft) header() (names tables.Header) {
	for _, c := range d.profile.columns {
		names = append(names, c.name)
	}
	return names
}

// finish puts the settings above the body, now that the columns in use are known.
func (d *Draft) finish() {
	d.attributes()
	body, p := d.body.String(), d.profile
	d.body.Reset()
	p.settle(d.dates, d.numbers)
	d.line("# %s: %s.\n# Drafted by vigie init. See how it reads the file with vigie load --dry-run; docs/mappings.md explains each key.", strconv.Quote(d.Files[0].Name()), d.About)
	if d.line("kind: %s", d.Kind); d.shape != "" {
		d.line("shape: %s", d.shape)
	}
	if p.notation.Dates != "" || p.notation.Decimal != "" || len(p.doubts)+len(p.missing) > 0 {
		d.line("\nfile:")
	}
	for _, setting := range [][3]string{{"dates", string(p.notation.Dates), "day-first"}, {"decimal", string(p.notation.Decimal), "comma"}} {
		if setting[1] != "" {
			d.line("  %s: %s", setting[0], setting[1])
		} else if doubt := p.doubts[setting[0]]; doubt != "" {
			d.line("  # %s: %s   # TO DO: %s", setting[0], setting[2], doubt)
			d.Questions = append(d.Questions, doubt)
		}
	}
	if len(p.missing) > 0 {
		d.line("  missing: [%s]   # these stand for an empty cell", tables.Header(p.missing))
	}
	d.Text = d.body.String() + "\nfields:\n" + body
}
