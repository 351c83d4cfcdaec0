package warehouse

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/vigie-pricing/vigie/internal/cube"
	"github.com/vigie-pricing/vigie/internal/top"
	"github.com/vigie-pricing/vigie/schemas"
)

// The lists that packed.claim reads.
var (
	claimNumbers = []string{
		"[toInt32(occurred), toInt32(reported), toInt32(unpriced), toInt32(length(valued))]",
		"arrayFlatten(arrayMap((day, c, p, r, b) -> [toInt64(toInt32(day)), toInt64(c), p, r, b], valued, closed, paid, reserve, recovered))",
	}
	claimTexts = "[policy_id, claim_id, cover, standing]"
)

func (p *packed) claim(into *schemas.Claim) (policyID string, err error) {
	into.Occurred, into.Reported, into.Unpriced, into.Valuations = p.date(), p.date(), p.number() != 0, resized(into.Valuations, p.number())
	for i := range into.Valuations {
		into.Valuations[i] = schemas.Valuation{
			Valued: p.date(), Closed: p.number() != 0, Paid: schemas.Cents(p.number()), Reserve: schemas.Cents(p.number()), Recovered: schemas.Cents(p.number()),
		}
	}
	policyID, into.ClaimID, into.Cover = p.text(), p.text(), p.text()
	if standing := p.text(); standing != "" {
		err = into.Standing.UnmarshalText([]byte(standing))
	}
	return policyID, err
}

var allDays = schemas.Period{From: schemas.FirstDate, To: schemas.LastDate}

// claims is [cube.View.Claims] from either source. visit must keep neither the claim nor its lists.
func (r reader) claims(ctx context.Context, choice cube.ClaimChoice, visit func(policyID string, claim *schemas.Claim)) error {
	if r.view != nil {
		return r.view.Claims(ctx, choice, visit)
	}
	var claim schemas.Claim
	texts := []string{claimTexts, "[product]"}
	for _, name := range choice.Names {
		texts, claim.Attributes = append(texts, "["+dimension(name)+"]"), append(claim.Attributes, schemas.Attribute{Name: name})
	}
	query := r.over(choice.Period, choice.Where).claims(pack(claimNumbers, texts), "greatest(reported, valued[-1]) >= "+dateLiteral(choice.Since))
	return r.eachPacked(ctx, query, func(row *packed) error {
		policyID, err := row.claim(&claim)
		claim.Product = row.text()
		for i := range claim.Attributes {
			claim.Attributes[i].Value = row.text()
		}
		visit(policyID, &claim)
		return err
	})
}

// coveredClaims may lack their ids.
func (r reader) coveredClaims(ctx context.Context, asOf schemas.Date, where []Filter, visit func(*schemas.Claim)) error {
	return r.claims(ctx, cube.ClaimChoice{Period: schemas.Period{From: schemas.FirstDate, To: asOf + 1}, Where: where, Unnamed: true}, func(_ string, claim *schemas.Claim) {
		if claim.Standing != schemas.Uncovered {
			visit(claim)
		}
	})
}

// ClaimQuery asks for a page of the claims that occurred in a period, the dearest first.
type ClaimQuery struct {
	Period        schemas.Period
	Where         []Filter
	Standings     []schemas.Standing
	KnownAt       time.Time
	Limit, Offset int
}

// ListedClaim is one cover of a claim, as last valued.
type ListedClaim struct {
	PolicyID string           `json:"policy_id"`
	ClaimID  string           `json:"claim_id"`
	Product  string           `json:"product"`
	Cover    string           `json:"cover"`
	Occurred schemas.Date     `json:"occurred"`
	Reported schemas.Date     `json:"reported"`
	Standing schemas.Standing `json:"standing"`
	schemas.Valuation
	Incurred schemas.Cents `json:"incurred"`
}

// ClaimList is a page of claims, with figures of all that match.
type ClaimList struct {
	Claims   []ListedClaim `json:"claims"`
	Count    int           `json:"count" doc:"How many match in all, those that cost nothing too."`
	Incurred schemas.Cents `json:"incurred" doc:"The cost of them all."`
}

// Claims answers a query.
func (w *Warehouse) Claims(ctx context.Context, q *ClaimQuery) (*ClaimList, error) {
	list := new(ClaimList)
	dearest := top.List[*ListedClaim]{Keep: q.Limit + min(q.Offset, 1<<40), Compare: func(a, b *ListedClaim) int {
		if a.Incurred != b.Incurred {
			return cmp.Compare(b.Incurred, a.Incurred)
		}
		return cmp.Or(cmp.Compare(a.PolicyID, b.PolicyID), cmp.Compare(a.ClaimID, b.ClaimID), cmp.Compare(a.Cover, b.Cover))
	}}
	return read(ctx, w, q.KnownAt, func(r reader) (*ClaimList, error) {
		listed := new(ListedClaim)
		err := r.claims(ctx, cube.ClaimChoice{Period: q.Period, Where: q.Where}, func(policyID string, c *schemas.Claim) {
			if !slices.Contains(q.Standings, c.Standing) {
				return
			}
			current := c.Valuations[len(c.Valuations)-1]
			*listed = ListedClaim{policyID, c.ClaimID, c.Product, c.Cover, c.Occurred, c.Reported, c.Standing, current, current.Incurred()}
			if list.Count, list.Incurred = list.Count+1, list.Incurred+listed.Incurred; dearest.Admits(listed) {
				dearest.Add(new(*listed))
			}
		})
		sorted := dearest.Sorted()
		list.Claims = make([]ListedClaim, 0, len(sorted))
		for _, claim := range sorted[min(q.Offset, len(sorted)):] {
			list.Claims = append(list.Claims, *claim)
		}
		return list, err
	})
}
