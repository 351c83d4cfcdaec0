package naive

import (
	"cmp"
	"encoding/json"
	"slices"
	"strings"
	"time"
)

// typesOf lists each kind's types in the order that breaks a tie.
var typesOf = map[string][]string{
	"contract": {"issue", "renew", "amend", "cancel", "reinstate"},
	"vehicle":  {"enter", "exit", "update", "listed", "list", "period"},
	"claim":    {"valuation"},

	"registration": {"record"},
	"catalogue":    {"record"},
}

// never is the end of a period that has none.
const never day = 1 << 30

type identity struct{ kind, policyID, eventID string }

// event has the fields of all three kinds, with their defaults filled in.
type event struct {
	identity
	typ        string
	recordedAt time.Time
	date       day               // effective, or valued for a claim
	attributes map[string]string // "" removes
	plate, vin string

	product, clientID string
	inceptionYear     string
	expiry            day
	covers            coverPatch
	rates             map[string]coverPatch // a nil patch removes the category
	declared          map[string]int

	claimID, cover string
	occurred       day
	incurredCents  int64
}

// pair is the annual price of one cover.
type pair struct{ premiumCents, listCents int64 }

// coverPatch sets covers; a nil pair removes one.
type coverPatch map[string]*pair

func compareEvents(a, b *event) int {
	return cmp.Or(
		cmp.Compare(a.date, b.date),
		a.recordedAt.Compare(b.recordedAt),
		cmp.Compare(slices.Index(typesOf[a.kind], a.typ), slices.Index(typesOf[b.kind], b.typ)),
		cmp.Compare(a.eventID, b.eventID),
		cmp.Compare(a.policyID, b.policyID), // a valuation that names its policy beats one that names none
	)
}

var plateSeparators = strings.NewReplacer(" ", "", "-", "")

func compact(text string) string { return strings.ToUpper(plateSeparators.Replace(text)) }

func parseEvent(line []byte) (*event, error) {
	var o object
	if err := json.Unmarshal(line, &o); err != nil {
		return nil, err
	}
	var r reader
	e := &event{
		identity: identity{r.text(o["kind"]), r.text(o["policy_id"]), r.text(o["event_id"])},
		typ:      cmp.Or(r.text(o["type"]), "valuation"),
	}
	if e.kind == "registration" || e.kind == "catalogue" {
		e.typ, e.eventID = cmp.Or(r.text(o["type"]), "record"), compact(cmp.Or(r.text(o["plate"]), r.text(o["vin"]), r.text(o["type_code"])))
	}
	recordedAt, err := time.Parse(time.RFC3339, r.text(o["recorded_at"]))
	if err != nil {
		r.fail("recorded_at: %w", err)
	}
	e.recordedAt = recordedAt.UTC()
	if e.typ == "void" && typesOf[e.kind] != nil {
		return e, r.err
	}
	if !slices.Contains(typesOf[e.kind], e.typ) {
		r.fail("kind %q has no type %q", e.kind, e.typ)
	}

	e.plate = compact(r.text(o["plate"]))
	e.attributes = map[string]string{}
	for name, value := range r.object(o["attributes"]) {
		e.attributes[name] = r.text(value)
	}
	switch e.kind {
	case "contract":
		r.contract(o, e)
	case "vehicle":
		e.date, e.vin = r.day(o, "effective"), r.text(o["vin"])
		e.expiry = r.dayOr(o, "expiry", never)
	case "registration":
		e.vin = r.text(o["vin"])
	case "claim":
		e.date, e.occurred = r.dayOr(o, "valued", dayOf(e.recordedAt)), r.day(o, "occurred")
		e.claimID, e.cover = r.text(o["claim_id"]), r.text(o["cover"])
		e.incurredCents = r.cents(o, "paid") + r.cents(o, "reserve") - r.cents(o, "recovered")
	}
	return e, r.err
}

func (r *reader) contract(o object, e *event) {
	e.date = r.day(o, "effective")
	e.expiry = r.dayOr(o, "expiry", e.date.anniversary())
	e.product, e.clientID = r.text(o["product"]), r.text(o["client_id"])
	if o["inception"] != nil {
		e.inceptionYear = r.day(o, "inception").year()
	}
	e.covers, e.declared = r.coverPatch(o["covers"]), map[string]int{}
	for category := range r.object(o["declared"]) {
		e.declared[category] = int(round(r.numberOr(r.object(o["declared"]), category, whole(0))))
	}
	if o["rates"] != nil {
		e.rates = map[string]coverPatch{}
		for category, covers := range r.object(o["rates"]) {
			e.rates[category] = r.coverPatch(covers)
		}
	}
}

func (r *reader) coverPatch(v any) coverPatch {
	if v == nil {
		return nil
	}
	patch := coverPatch{}
	for cover, value := range r.object(v) {
		o := r.object(value)
		switch {
		case o == nil:
			patch[cover] = nil
		case o["list_premium"] == nil:
			patch[cover] = &pair{r.cents(o, "premium"), r.cents(o, "premium")}
		default:
			patch[cover] = &pair{r.cents(o, "premium"), r.cents(o, "list_premium")}
		}
	}
	return patch
}
