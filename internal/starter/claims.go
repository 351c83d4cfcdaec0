package starter

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/vigie-pricing/vigie/internal/tables"
)

// claims takes the covers that the contracts have, if any were given.
func (d *Draft) claims(o Options, covers []string) {
	policy, plate := d.take("policy", anyCells), d.take("plate", anyCells)
	if d.field("plate", plate); policy != nil || plate == nil {
		d.required("policy_id", "the policy's number", policy)
	}
	id, guarantee := []string{"{row: line}"}, d.find("cover", isCode)
	if claim := d.take("claim", anyCells); claim != nil {
		id[0] = claim.String()
	} else {
		d.check("the claims have no number, so each is known by its line: only ever add rows at the end")
	}
	key := slices.Clone(id)
	if guarantee != nil {
		key = append(key, guarantee.String())
	}
	// Two guarantees that fall on one cover must stay two claims, or the second would replace the first.
	if d.claimCover(guarantee, covers) {
		id = slices.Clone(key)
	}
	d.line("  claim_id: [%s]", strings.Join(id, ", "))
	if occurred, year := d.takeDate("occurred"), d.find("year", isYear); occurred == nil && year != nil {
		year.taken = true
		d.line("  occurred: %s", as(year, "year"))
	} else {
		d.required("occurred", "the date of the loss", occurred)
	}
	d.field("reported", d.takeDate("reported"))
	d.About = "claims, one row for each"
	types := d.take("type", means(movementTypes))
	if valued := d.takeDate("snapshot"); valued != nil && types == nil {
		d.About, key = "claims, one row for each picture of one", append(key, as(valued, "date"))
		d.field("valued", valued)
	} else if moved := cmp.Or(d.takeDate("moved"), valued); types != nil || moved != nil && d.find("status", anyCells) == nil {
		d.About, d.shape, key = "claims, one row for each payment or change of reserve", "movements", append(slices.Clone(id), "{row: line}")
		d.required("valued", "the day of the movement", moved)
		if number := d.take("event", anyCells); number != nil {
			key = append(slices.Clone(id), number.String())
		} else {
			d.check("the movements have no number, so each is known by its line: only ever add rows at the end")
		}
	} else if moved != nil {
		moved.taken = false
	}
	d.line("  event_id: [%s]", strings.Join(key, ", "))
	d.recordedAt(o)
	d.claimAmounts(types)
}

// claimCover reports whether several guarantees fall on one cover.
func (d *Draft) claimCover(guarantee *column, covers []string) (merges bool) {
	if guarantee == nil || slices.Equal(covers, []string{wholePolicy}) {
		if len(covers) != 1 {
			covers = append(slices.Clone(covers), wholePolicy)
		}
		if d.line("  cover: {value: %s}", scalar(covers[len(covers)-1])); len(covers) > 1 {
			d.check("the claims name no cover, so they count in the totals but on none of the contracts' covers")
		}
		return guarantee != nil
	}
	guarantee.taken = true
	d.translated("cover", guarantee, "", coverName)
	names := map[string]bool{}
	for _, value := range guarantee.values() {
		if names[coverName(value)] = true; len(covers) > 0 && !slices.Contains(covers, coverName(value)) {
			d.check("the guarantee %s has no premium of that name; translate it to one of %s", tables.Quote(value), strings.Join(covers, ", "))
		}
	}
	return len(names) < len(guarantee.values())
}

func (d *Draft) takeAmount(role string) *column {
	c := d.take(role, isAmount)
	if c != nil {
		d.numbers = append(d.numbers, c)
	}
	return c
}

func (d *Draft) claimAmounts(types *column) {
	paid, reserve, recovered, cost := d.takeAmount("paid"), d.takeAmount("reserve"), d.takeAmount("recovered"), d.takeAmount("cost")
	if d.shape == "movements" {
		d.line("  # Each amount is a change. If the reserve is the new one instead, write reserve_to.")
		d.check("each reserve is taken for a change; if it is the new reserve, write reserve_to")
	}
	switch {
	case types != nil && cost != nil:
		for _, m := range movementTypes {
			if codes := slices.DeleteFunc(slices.Clone(types.values()), func(value string) bool { return meaningOf(value, movementTypes) != m.word }); len(codes) > 0 {
				d.line("  %s: {column: %s, when: {%s: [%s]}}", m.word, cost, types, tables.Header(codes))
			}
		}
		for _, value := range types.values() {
			if meaningOf(value, movementTypes) == "" {
				d.Questions = append(d.Questions, fmt.Sprintf("is %s paid, reserve or recovered? Add it to a when, or its amounts count for nothing", tables.Quote(value)))
			}
		}
	case paid == nil && cost != nil:
		d.line("  paid: %s   # the whole cost, as the file does not say what has been paid", cost)
	case reserve == nil && cost != nil && recovered == nil:
		d.line("  paid: %s\n  reserve: [%s, {column: %[1]s, negate: true}]   # the cost, less what has been paid", paid, cost)
	default:
		if d.field("reserve", reserve); reserve == nil || paid != nil {
			d.required("paid", "what has been paid", paid)
		}
		if d.field("recovered", recovered); recovered != nil {
			d.check("%s is taken off the cost; if the file has it negative, write {column: %s, negate: true}", tables.Quote(recovered.name), recovered)
		}
	}
	if status := d.find("status", means(statuses)); status != nil && d.shape == "" {
		status.taken = true
		d.translatedBy("status", status, statuses)
	}
}
