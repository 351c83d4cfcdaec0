package schemas

import (
	"cmp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Limits on one event, all far above real use. They keep what is derived from
// an event within one Kafka record.
const (
	MaxEventBytes = 1 << 20
	maxNameBytes  = 256
	maxValueBytes = 4096
	maxAttributes = 500
	maxCovers     = 2000
	maxCategories = 200
	// maxDeclared keeps the amounts of a category's declared vehicles, and their sums, within 64 bits.
	maxDeclared = 100_000
)

// Normalize validates the event and puts it in canonical form: defaults filled
// in, lists sorted, plates stripped, and fields that its type does not use
// cleared. Its error is a *[FieldError].
func (e *Event) Normalize() error {
	var c checker
	if e.Kind == KindClaim && e.Type == 0 {
		e.Type = TypeValuation
	} else if e.Kind.IsReference() && e.Type == 0 {
		e.Type = TypeRecord
	}
	c.kindAndType(e)
	kept := Event{Kind: e.Kind, Type: e.Type, PolicyID: e.PolicyID, EventID: e.EventID, RecordedAt: e.RecordedAt, Link: e.Link}
	if c.identity(e, &kept); c.err != nil {
		return c.err
	}
	if e.Type != TypeVoid {
		kept.Attributes = c.attributes(e.Attributes)
		switch e.Kind {
		case KindContract:
			c.contract(e, &kept)
		case KindVehicle:
			c.vehicle(e, &kept)
		case KindClaim:
			c.claim(e, &kept)
		default:
		}
	}
	if c.err != nil {
		return c.err
	}
	*e = kept
	return nil
}

// NormalizePlate is a plate or VIN as it is compared: upper case, without
// spaces or hyphens.
func NormalizePlate(plate string) string {
	return strings.Map(func(r rune) rune {
		if r == '-' || unicode.IsSpace(r) || r >= utf8.RuneSelf && unicode.Is(unicode.Pd, r) {
			return -1
		}
		return unicode.ToUpper(r)
	}, plate)
}

// checker keeps the first fault found.
type checker struct{ err *FieldError }

func (c *checker) fail(field, format string, args ...any) {
	if c.err == nil {
		c.err = invalid(field, format, args...)
	}
}

func (c *checker) kindAndType(e *Event) {
	if e.Kind < KindContract || e.Kind > KindCatalogue {
		c.fail("kind", "is required: contract, vehicle, claim, registration or catalogue")
		return
	}
	if types := typesOfKind[e.Kind]; !slices.Contains(types, e.Type) {
		names := make([]string, len(types))
		for i, t := range types {
			names[i] = t.String()
		}
		c.fail("type", "a %s event needs one of %s", e.Kind, strings.Join(names, ", "))
	}
}

func (c *checker) identity(e, kept *Event) {
	switch {
	case e.Kind == KindRegistration:
		kept.Plate, kept.VIN = c.optionalName("plate", NormalizePlate(e.Plate)), c.optionalName("vin", NormalizePlate(e.VIN))
		if kept.EventID = cmp.Or(kept.Plate, kept.VIN); kept.EventID == "" {
			c.fail("plate", "a registration needs a plate or a vin")
		} else if e.Type == TypeVoid && kept.Plate != "" {
			kept.VIN = ""
		}
	case e.Kind == KindCatalogue:
		kept.EventID = c.name("type_code", NormalizePlate(e.EventID))
	case e.Kind == KindClaim && e.PolicyID == "":
		if e.Type != TypeVoid && NormalizePlate(e.Plate) == "" {
			c.fail("policy_id", "is required, unless the claim has a plate")
		}
		c.name("event_id", e.EventID)
	default:
		c.name("policy_id", e.PolicyID)
		c.name("event_id", e.EventID)
	}
	if e.Kind.IsReference() && e.Link == 0 {
		kept.PolicyID = ""
	}
}

func (c *checker) expiry(e *Event, expiry Date) Date {
	if expiry <= e.Effective {
		c.fail("expiry", "%s is not after the effective date %s", expiry, e.Effective)
	} else if expiry > lastExpiry {
		c.fail("expiry", "%s is after %s", expiry, lastExpiry)
	}
	return expiry
}

func (c *checker) contract(e, kept *Event) {
	kept.Effective = c.date("effective", e.Effective)
	if e.Type == TypeIssue {
		kept.Product = c.name("product", e.Product)
		kept.ClientID = c.optionalName("client_id", e.ClientID)
		if e.Inception != 0 {
			kept.Inception = c.date("inception", e.Inception)
		}
	}
	if e.Type == TypeIssue || e.Type == TypeRenew {
		if kept.Expiry = e.Expiry; e.Expiry == 0 && c.err == nil {
			kept.Expiry = e.Effective.AddYears(1)
		}
		c.expiry(e, kept.Expiry)
	} else if e.Expiry != 0 {
		c.fail("expiry", "only an issue or a renewal sets the term; to move its end, send that event again, corrected")
	}
	kept.Fleet, kept.Covers = e.Fleet, c.covers(e.Covers, e.Fleet)
	if kept.Declared, kept.Adjustment = c.declared(e.Declared), e.Adjustment; e.Adjustment > HalfDifference {
		c.fail("adjustment", "is not one of pro_rata, half_difference")
	}
}

func (c *checker) declared(list []Declared) []Declared {
	if len(list) > maxCategories {
		c.fail("declared", "has %d entries; the limit is %d", len(list), maxCategories)
	}
	slices.SortFunc(list, compareDeclared)
	for i, d := range list {
		switch fault := nameFault(d.Category); {
		case fault != "":
			c.fail("declared", "the category %s", fault)
		case i > 0 && list[i-1].Category == d.Category:
			c.fail("declared."+d.Category, "appears twice")
		case d.Vehicles < 0 || d.Vehicles > maxDeclared:
			c.fail("declared."+d.Category, "must be between 0 and %d vehicles", maxDeclared)
		}
	}
	return list
}

func (c *checker) vehicle(e, kept *Event) {
	kept.Effective = c.date("effective", e.Effective)
	if e.Type == TypePeriod && e.Expiry != 0 {
		kept.Expiry = c.expiry(e, e.Expiry)
	} else if e.Expiry != 0 {
		c.fail("expiry", "only a vehicle event of type period has an end; otherwise send an exit")
	}
	if e.Type == TypeList {
		if e.Plate != "" || e.VIN != "" || len(e.Attributes) > 0 {
			c.fail("type", "a list names no vehicle: it closes the events of type listed, which do")
		}
		return
	}
	kept.Plate = c.name("plate", NormalizePlate(e.Plate))
	kept.VIN = c.optionalName("vin", NormalizePlate(e.VIN))
}

func (c *checker) claim(e, kept *Event) {
	kept.ClaimID = c.name("claim_id", e.ClaimID)
	kept.Cover = c.name("cover", e.Cover)
	kept.Plate = c.optionalName("plate", NormalizePlate(e.Plate))
	kept.Occurred = c.date("occurred", e.Occurred)
	kept.Reported = c.date("reported", cmp.Or(e.Reported, e.Occurred))
	kept.Valued = c.date("valued", cmp.Or(e.Valued, DateOf(e.RecordedAt.Time())))
	if kept.Reported < kept.Occurred {
		c.fail("reported", "%s is before the claim occurred, on %s", kept.Reported, kept.Occurred)
	}
	c.annuity(kept)
	if interest := kept.Attributes.Get("legal_interest"); interest != "" {
		if _, err := ParseCents(interest); err != nil {
			c.fail("attributes.legal_interest", "%v", err)
		}
	}
	kept.Closed, kept.SetsReserve = e.Closed && e.Type != TypeMovement, e.SetsReserve && e.Type == TypeMovement
	kept.Paid = c.amount("paid", e.Paid)
	kept.Reserve = c.amount("reserve", e.Reserve)
	kept.Recovered = c.amount("recovered", e.Recovered)
}

func (c *checker) attributes(list Attributes) Attributes {
	if len(list) > maxAttributes {
		c.fail("attributes", "has %d entries; the limit is %d", len(list), maxAttributes)
	}
	slices.SortFunc(list, func(a, b Attribute) int { return cmp.Compare(a.Name, b.Name) })
	for i, a := range list {
		switch fault := nameFault(a.Name); {
		case a.Name == "":
			c.fail("attributes", "an attribute needs a name")
		case fault != "":
			c.fail("attributes", "the name %s %s", quote(a.Name), fault)
		case i > 0 && list[i-1].Name == a.Name:
			c.fail("attributes."+a.Name, "appears twice")
		case len(a.Value) > maxValueBytes:
			c.fail("attributes."+a.Name, "is longer than the limit of %d bytes", maxValueBytes)
		case !utf8.ValidString(a.Value):
			c.fail("attributes."+a.Name, "is not valid UTF-8")
		}
	}
	return list
}

func (c *checker) covers(list []Cover, fleet bool) []Cover {
	if len(list) > maxCovers {
		c.fail(coverPath(Cover{}, fleet), "has %d entries; the limit is %d", len(list), maxCovers)
	}
	slices.SortFunc(list, Cover.Compare)
	for i, cover := range list {
		field, reason := coverFault(cover, fleet)
		if reason == "" && i > 0 && repeats(list[i-1], cover) {
			reason = "appears twice"
		}
		if reason != "" {
			c.fail(coverPath(cover, fleet)+field, "%s", reason)
		}
		if cover.Removed {
			list[i] = Cover{Category: cover.Category, Name: cover.Name, Removed: true}
		}
	}
	return list
}

// repeats reports whether a cover was already named, alone or with its whole category.
func repeats(previous, cover Cover) bool {
	return previous.Category == cover.Category && (previous.Name == cover.Name || previous.Name == "")
}

func coverFault(cover Cover, fleet bool) (field, reason string) {
	const outOfRange = "must be between 0 and ten billion euros"
	wholeCategory := fleet && cover.Removed && cover.Name == ""
	switch {
	case !fleet && cover.Category != "":
		return "", "one event cannot hold both covers and rates"
	case fleet && nameFault(cover.Category) != "":
		return "", "the category " + nameFault(cover.Category)
	case !wholeCategory && nameFault(cover.Name) != "":
		return "", "the cover's name " + nameFault(cover.Name)
	case cover.Premium < 0 || cover.Premium > MaxCents:
		return ".premium", outOfRange
	case cover.ListPremium < 0 || cover.ListPremium > MaxCents:
		return ".list_premium", outOfRange
	case cover.TechnicalPrice < 0 || cover.TechnicalPrice > MaxCents:
		return ".technical_price", outOfRange
	case cover.ExpectedLoss < 0 || cover.ExpectedLoss > MaxCents:
		return ".expected_loss", outOfRange
	}
	return "", ""
}

func coverPath(cover Cover, fleet bool) string {
	path := "covers"
	if fleet {
		path = "rates"
	}
	for _, step := range []string{cover.Category, cover.Name} {
		if nameFault(step) == "" {
			path += "." + step
		}
	}
	return path
}

func nameFault(name string) string {
	switch {
	case name == "":
		return "is required"
	case len(name) > maxNameBytes:
		return "is longer than the limit of 256 bytes"
	case !utf8.ValidString(name):
		return "is not valid UTF-8"
	case strings.ContainsFunc(name, unicode.IsControl):
		return "holds a control character"
	}
	return ""
}

func (c *checker) name(field, name string) string {
	if fault := nameFault(name); fault != "" {
		c.fail(field, "%s", fault)
	}
	return name
}

func (c *checker) optionalName(field, name string) string {
	if name == "" {
		return ""
	}
	return c.name(field, name)
}

func (c *checker) date(field string, day Date) Date {
	if day == 0 {
		c.fail(field, "is required")
	} else if day < FirstDate || day >= LastDate {
		c.fail(field, "%s is not between %s and %s", day, FirstDate, LastDate-1)
	}
	return day
}

func (c *checker) amount(field string, amount Cents) Cents {
	if amount < -MaxCents || amount > MaxCents {
		c.fail(field, "%s is beyond the limit of %s euros", amount, MaxCents)
	}
	return amount
}
