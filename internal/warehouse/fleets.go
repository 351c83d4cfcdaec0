package warehouse

import (
	"context"
	"fmt"
	"time"

	"github.com/ClickHouse/clickhouse-go/v2/lib/driver"
	"golang.org/x/sync/errgroup"

	"github.com/vigie-pricing/vigie/internal/fleet"
	"github.com/vigie-pricing/vigie/internal/link"
	"github.com/vigie-pricing/vigie/schemas"
)

func (b *Batch) remarks(in *inserter) {
	for _, r := range b.Results {
		if r.Remarks == nil {
			continue
		}
		var kinds, events, categories []string
		var from, to []time.Time
		var vehicles, premiums []int64
		for _, remark := range r.Remarks.List {
			kinds, events, categories = append(kinds, string(remark.Kind)), append(events, remark.EventID), append(categories, remark.Category)
			from, to = append(from, date(remark.From)), append(to, date(remark.To))
			vehicles, premiums = append(vehicles, int64(remark.Vehicles)), append(premiums, int64(remark.Premium))
		}
		in.row(r.PolicyID, r.Remarks.Plate, r.Version, kinds, from, to, events, categories, vehicles, premiums)
	}
}

// fleetScope is some days of one policy, or of all.
type fleetScope struct {
	days     schemas.Period
	policyID string
}

func (s fleetScope) ofPolicy() string {
	if s.policyID == "" {
		return "1"
	}
	return "policy_id = " + literal(s.policyID)
}

// intervals are those that touch the days. With anyPolicy they are not only the scope's own.
func (s fleetScope) intervals(anyPolicy bool, late ...string) string {
	var where []Filter
	if s.policyID != "" && !anyPolicy {
		where = []Filter{{Name: "policy_id", Values: []string{s.policyID}}}
	}
	dated := []string{"valid_from < " + dateLiteral(s.days.To), "valid_to >= " + dateLiteral(s.days.From)}
	return reader{}.over(s.days, where).latest("intervals", "interval_history", intervalIdentity, dated, late)
}

func (s fleetScope) onLastDay() string {
	return fmt.Sprintf("valid_from < %[1]s AND valid_to >= %[1]s", dateLiteral(s.days.To))
}

func (s fleetScope) remarks() string {
	return fmt.Sprintf("FROM remarks FINAL WHERE %s AND arrayExists((a, b) -> a < %s AND b > %s, first_day, end_day)", s.ofPolicy(), dateLiteral(s.days.To), dateLiteral(s.days.From))
}

// FleetEvidence reads what the checks need over some days, for one policy or, with no id, for all.
func (w *Warehouse) FleetEvidence(ctx context.Context, days schemas.Period, policyID string) (*fleet.Evidence, error) {
	s, e := fleetScope{days, policyID}, &fleet.Evidence{Days: days, Remarks: map[string][]schemas.Remarks{}, MeanPremium: map[string]float64{}}
	group, ctx := errgroup.WithContext(ctx)
	for _, read := range []func(context.Context, fleetScope, *fleet.Evidence) error{w.readRemarks, w.readStints, w.readMeans, w.readCounts, w.readStrayClaims} {
		group.Go(func() error { return read(ctx, s, e) })
	}
	return e, group.Wait()
}

func (w *Warehouse) readRemarks(ctx context.Context, s fleetScope, e *fleet.Evidence) error {
	columns := pack([]string{"[length(kind)]", "arrayFlatten(arrayMap((a, b, n, p) -> [toInt64(toInt32(a)), toInt64(toInt32(b)), n, p], first_day, end_day, vehicles, premium))"},
		[]string{"[policy_id, plate]", "arrayFlatten(arrayMap((k, e, c) -> [toString(k), e, toString(c)], kind, event_id, category))"})
	return w.eachPacked(ctx, "SELECT "+columns+" "+s.remarks(), func(row *packed) error {
		policyID, remarks := row.text(), schemas.Remarks{Plate: row.text(), List: make([]schemas.Remark, row.number())}
		for i := range remarks.List {
			remarks.List[i] = schemas.Remark{
				Period: schemas.Period{From: row.date(), To: row.date()}, Vehicles: int(row.number()), Premium: schemas.Cents(row.number()),
				Kind: schemas.RemarkKind(row.text()), EventID: row.text(), Category: row.text(),
			}
		}
		e.Remarks[policyID] = append(e.Remarks[policyID], remarks)
		return nil
	})
}

func (w *Warehouse) readStints(ctx context.Context, s fleetScope, e *fleet.Evidence) error {
	shared := "SELECT plate " + s.intervals(true, "plate != ''") + " GROUP BY plate HAVING min(policy_id) != max(policy_id) AND max(" + s.ofPolicy() + ")"
	wanted := fmt.Sprintf(`plate IN (%s) OR %s AND (unit != '' AND empty(covers) OR (policy_id, plate) IN (SELECT policy_id, plate %[3]s)
		OR unit = '' AND policy_id IN (SELECT policy_id %[3]s))`, shared, s.ofPolicy(), s.remarks())
	columns := pack([]string{"[toInt32(valid_from), toInt32(valid_to), toInt32(term_from), toInt32(year_days), declared, toInt32(length(covers)), arraySum(premium)]"},
		[]string{"[policy_id, product, plate, attributes['category']]"})
	return w.eachPacked(ctx, "SELECT "+columns+" "+s.intervals(true, "("+wanted+")")+" ORDER BY valid_from, policy_id", func(row *packed) error {
		e.Stints = append(e.Stints, fleet.Stint{
			PolicyID: row.text(), Product: row.text(), Plate: row.text(), Category: row.text(), Period: schemas.Period{From: row.date(), To: row.date()},
			TermFrom: row.date(), YearDays: int(row.number()), Declared: int(row.number()), Rated: row.number() > 0, Premium: schemas.Cents(row.number()),
		})
		return nil
	})
}

func (w *Warehouse) readMeans(ctx context.Context, s fleetScope, e *fleet.Evidence) error {
	query := fmt.Sprintf(`WITH toInt32(valid_to) - toInt32(valid_from) AS days SELECT policy_id, toFloat64(sum(toInt128(arraySum(premium)) * days)) / sum(%s * days) %s GROUP BY policy_id`,
		unitsOfRow, s.intervals(false, "unit != ''", "notEmpty(covers)"))
	return w.each(ctx, query, func(rows driver.Rows) error {
		var policyID string
		var mean float64
		err := rows.Scan(&policyID, &mean)
		e.MeanPremium[policyID] = mean
		return err
	})
}

func (w *Warehouse) readCounts(ctx context.Context, s fleetScope, e *fleet.Evidence) error {
	query := fmt.Sprintf("SELECT policy_id, toString(attributes['category']) AS own, toInt64(sum(%s)), sum(arraySum(premium)) %s GROUP BY policy_id, own",
		unitsOfRow, s.intervals(false, "unit != ''", s.onLastDay(), "policy_id IN (SELECT policy_id "+s.remarks()+" AND plate = '')"))
	return w.each(ctx, query, func(rows driver.Rows) error {
		var c fleet.Count
		err := rows.Scan(&c.PolicyID, &c.Category, &c.Vehicles, (*int64)(&c.Premium))
		e.Counts = append(e.Counts, c)
		return err
	})
}

func (s fleetScope) claims() string {
	return fmt.Sprintf("FROM claims FINAL WHERE NOT deleted AND occurred >= %s AND occurred < %s", dateLiteral(s.days.From), dateLiteral(s.days.To))
}

func (w *Warehouse) readStrayClaims(ctx context.Context, s fleetScope, e *fleet.Evidence) error {
	query := fmt.Sprintf("SELECT %s %s AND %s AND (standing = 'vehicle_not_on_risk' OR standing = 'uncovered' AND startsWith(policy_id, %s))",
		pack([]string{"[toInt32(occurred), incurred]"}, []string{"[policy_id, product, plate, claim_id, cover]"}), s.claims(), s.ofPolicy(), literal(link.WaitingPrefix))
	return w.eachPacked(ctx, query, func(row *packed) error {
		e.Claims = append(e.Claims, fleet.StrayClaim{
			PolicyID: row.text(), Product: row.text(), Plate: row.text(), ClaimID: row.text(), Cover: row.text(), Occurred: row.date(), Incurred: schemas.Cents(row.number()),
		})
		return nil
	})
}

// MatchRate is the vehicles that one source of reference data matched at one level.
type MatchRate struct {
	Source   string  `json:"source" enum:"registration,catalogue"`
	Level    string  `json:"level" enum:"plate,vin,type_code,model,genre,NR" doc:"NR is no match."`
	Vehicles int64   `json:"vehicles"`
	Share    float64 `json:"share"`
}

// Matches are those of the vehicles on risk on a day. An empty policy id or product is any.
func (w *Warehouse) Matches(ctx context.Context, on schemas.Date, policyID, product string) ([]MatchRate, error) {
	s, matches := fleetScope{schemas.Period{From: on, To: on + 1}, policyID}, []MatchRate{}
	late := []string{"plate != ''", s.onLastDay()}
	if product != "" {
		late = append(late, "product = "+literal(product))
	}
	query := fmt.Sprintf(`SELECT source, if(found = '', 'NR', found), toInt64(count()), round(count() / sum(count()) OVER (PARTITION BY source), 6) %s
		ARRAY JOIN ['registration', 'catalogue'] AS source, CAST([%s, %s] AS Array(String)) AS found
		GROUP BY source, found ORDER BY source DESC, indexOf(['plate', 'vin', 'type_code', 'model', 'genre', ''], found)`,
		s.intervals(false, late...), dimension(link.RegistrationMatch), dimension(link.CatalogueMatch))
	err := w.each(ctx, query, func(rows driver.Rows) error {
		var m MatchRate
		err := rows.Scan(&m.Source, &m.Level, &m.Vehicles, &m.Share)
		matches = append(matches, m)
		return err
	})
	return matches, err
}

// DetailedClaims visits the claims of a product over some days, with their own attributes and those that locate their unit. The claim must not be kept.
func (w *Warehouse) DetailedClaims(ctx context.Context, product string, days schemas.Period, visit func(policyID string, c *schemas.Claim, incurred schemas.Cents)) error {
	claim := schemas.Claim{Profile: schemas.Profile{Attributes: schemas.Attributes{{Name: "latitude"}, {Name: "longitude"}, {Name: "postcode"}}}}
	columns := pack([]string{"[toInt32(occurred), incurred, toInt64(length(details))]"},
		[]string{"[policy_id, cover]", "[attributes['latitude'], attributes['longitude'], attributes['postcode']]", "mapKeys(details)", "mapValues(details)"})
	return w.eachPacked(ctx, "SELECT "+columns+" "+fleetScope{days: days}.claims()+" AND product = "+literal(product)+" ORDER BY policy_id, claim_id", func(row *packed) error {
		policyID := row.text()
		claim.Cover, claim.Occurred = row.text(), row.date()
		incurred := schemas.Cents(row.number())
		for i := range claim.Attributes {
			claim.Attributes[i].Value = row.text()
		}
		claim.Details = row.details(claim.Details)
		visit(policyID, &claim, incurred)
		return nil
	})
}

// ProductOf is the one that a policy has last been in force under, or empty if it never was.
func (w *Warehouse) ProductOf(ctx context.Context, policyID string) (product string, err error) {
	if issued, err := w.issued(ctx, policyID, time.Time{}); err != nil {
		return "", err
	} else if !issued {
		return "", ErrUnknownPolicy
	}
	query := "SELECT toString(argMax(product, valid_from)) " + fleetScope{allDays, policyID}.intervals(false, "unit = ''")
	return product, w.each(ctx, query, func(rows driver.Rows) error { return rows.Scan(&product) })
}
