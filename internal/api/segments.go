package api

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"github.com/vigie-pricing/vigie/internal/estimator"
	"github.com/vigie-pricing/vigie/internal/experience"
	"github.com/vigie-pricing/vigie/internal/monitor"
	"github.com/vigie-pricing/vigie/internal/tariff"
	"github.com/vigie-pricing/vigie/internal/warehouse"
	"github.com/vigie-pricing/vigie/schemas"
)

type segmentsRequest struct {
	Product   string   `query:"product" required:"true"`
	By        []string `query:"by,explode" required:"true" doc:"One or two names, with a comma between: those of reports, but not year or month."`
	From      day      `query:"from" doc:"The first day; by default five years before to."`
	To        day      `query:"to" doc:"The day after the last; by default, and at most, the day after the last observed."`
	Cap       float64  `query:"cap" minimum:"0" maximum:"1e10" doc:"In euros; by default that of the parameters in force, or else the 98% quantile of the claims."`
	KeepLevel bool     `query:"keep_level" doc:"Make the corrections average 1, so that the product's level stays."`
	ValidFrom day      `query:"valid_from" doc:"The first day of the proposed tariff; tomorrow by default."`
}

// SegmentCredibility is a product's segments, and the tariff that would correct them.
type SegmentCredibility struct {
	Product  string                       `json:"product"`
	By       []string                     `json:"by"`
	From     schemas.Date                 `json:"from"`
	To       schemas.Date                 `json:"to"`
	AsOf     schemas.Date                 `json:"as_of" doc:"The last day observed."`
	Cap      schemas.Cents                `json:"cap" doc:"Zero for none."`
	Segments []experience.CredibleSegment `json:"segments"`
	Tariff   string                       `json:"tariff,omitempty" doc:"The text of the proposed tariff file; where there is none, a warning says why."`
	Warnings []string                     `json:"warnings"`
}

func (s *server) registerSegments() {
	register(s, huma.Operation{
		OperationID: "get-segments", Method: http.MethodGet, Path: "/v1/credibility/segments", Summary: "Get credible actual to expected by segment, and a corrected tariff",
		Description: "Each segment is shrunk towards its parent. Nothing is stored.",
	}, s.segments)
}

func (s *server) segments(ctx context.Context, in *segmentsRequest) (*SegmentCredibility, error) {
	by, validFrom := names(in.By), cmp.Or(in.ValidFrom.Date, schemas.DateOf(time.Now())+1)
	if len(by) == 0 || len(by) > 2 || slices.ContainsFunc(by, func(name string) bool { return name == "year" || name == "month" || name == "unpriced_reason" }) {
		return nil, badRequest("by: give one or two names, other than year, month and unpriced_reason")
	} else if in.To.Date != 0 && in.To.Date <= in.From.Date {
		return nil, badRequest("to: %s is not after from, %s", in.To.Date, in.From.Date)
	}
	published, err := s.tariffs(ctx)
	if err != nil {
		return nil, err
	}
	published = slices.DeleteFunc(slices.Clone(published), func(p monitor.PublishedTariff) bool { return p.Product != in.Product || p.Replaced })
	if len(published) == 0 {
		return nil, problem(http.StatusUnprocessableEntity, "product %q has no tariff, so nothing is expected of it", in.Product)
	}
	q, err := s.segmentQuery(ctx, in, published)
	if err != nil {
		return nil, err
	}
	q.By = by
	cells, pricedBy, err := s.Monitor.Warehouse.Segments(ctx, q)
	if err != nil {
		return nil, err
	}
	if !slices.ContainsFunc(cells, func(c experience.SegmentSums) bool { return c.Expected > 0 && c.Claims > 0 }) {
		return nil, problem(http.StatusUnprocessableEntity, "product %q has no claim on a priced, modelled cover from %s up to %s", in.Product, q.Period.From, q.Period.To)
	}
	out := &SegmentCredibility{
		Product: in.Product, By: by, From: q.Period.From, To: q.Period.To, AsOf: q.Until - 1, Cap: q.Cap,
		Segments: experience.CredibleSegments(cells, in.KeepLevel), Warnings: []string{},
	}
	// With fewer claims, even their count is not within 10% nine times in ten.
	const enoughClaims = 271
	if claims := out.Segments[0].Claims; claims < enoughClaims && !in.KeepLevel {
		out.warn("the product's own level rests on %d claims; keep_level leaves it as it is", claims)
	}
	out.propose(published, pricedBy, validFrom)
	return out, nil
}

func (s *server) segmentQuery(ctx context.Context, in *segmentsRequest, published []monitor.PublishedTariff) (*warehouse.SegmentQuery, error) {
	const defaultYears, mostYears, capQuantile = 5, 20, 0.98
	last, developed, err := s.Monitor.Warehouse.Developed(ctx, in.Product, 0, schemas.DateOf(time.Now()))
	if err != nil {
		return nil, err
	}
	p := experience.Parameters{Until: last + 1, Developed: developed, Cap: schemas.Cents(math.Round(100 * in.Cap))}
	period := schemas.Period{To: min(cmp.Or(in.To.Date, p.Until), p.Until)}
	if period.From = cmp.Or(in.From.Date, period.To.AddYears(-defaultYears)); period.From > last {
		return nil, problem(http.StatusUnprocessableEntity, "from: claims are observed up to %s only", last)
	} else if period.From < p.Until.AddYears(-mostYears) {
		return nil, badRequest("from: %s is more than %d years before the last day observed, %s", period.From, mostYears, last)
	}
	p.Product, p.Years = in.Product, 1+p.Until.YearsSince(period.From)
	for _, t := range published {
		p.Covers = append(p.Covers, slices.DeleteFunc(t.Covers(), func(cover string) bool { return !t.Modelled(cover) })...)
	}
	if len(p.Covers) == 0 {
		return nil, problem(http.StatusUnprocessableEntity, "product %q has no modelled cover, so nothing is expected of it", in.Product)
	}
	q := &warehouse.SegmentQuery{Set: experience.NewSet(0, p), Period: period}
	if q.Cap > 0 {
		return q, nil
	}
	inForce, err := s.Estimator.InForce(ctx, in.Product)
	if err == nil {
		q.Cap = inForce.Cap
	} else if errors.Is(err, estimator.ErrUnknown) {
		q.Cap, err = s.Monitor.Warehouse.ClaimQuantile(ctx, q, capQuantile)
	}
	return q, err
}

func (c *SegmentCredibility) warn(format string, args ...any) {
	c.Warnings = append(c.Warnings, fmt.Sprintf(format, args...))
}

// propose corrects the tariff that would otherwise be in force on validFrom, or else the first.
func (c *SegmentCredibility) propose(published []monitor.PublishedTariff, pricedBy []int64, validFrom schemas.Date) {
	slices.SortFunc(published, func(a, b monitor.PublishedTariff) int { return cmp.Compare(a.ValidFrom, b.ValidFrom) })
	base := published[0]
	for _, p := range published {
		if p.ValidFrom <= validFrom {
			base = p
		}
	}
	for _, name := range c.By {
		ofReports := []string{"product", "cover", "policy_id", "client_id", "generation", "plate", "tenure", "new_business"}
		if slices.Contains(ofReports, name) && !base.Reads(name) {
			c.warn("no tariff is proposed: %s is not an attribute, so a factor cannot read it", name)
			return
		}
	}
	var corrections []tariff.Correction
	for _, segment := range c.Segments {
		if len(segment.Key) == len(c.By) && !slices.Contains(segment.Key, "") {
			corrections = append(corrections, tariff.Correction{Values: segment.Key, Factor: segment.Correction})
		}
	}
	if len(corrections) == 0 {
		c.warn("no tariff is proposed: no unit has a value for %s", strings.Join(c.By, " and "))
		return
	}
	description := fmt.Sprintf("The tariff of %s, corrected by %s on the claims from %s up to %s.", base.ValidFrom, strings.Join(c.By, " and "), c.From, c.To)
	var err error
	if c.Tariff, err = base.Correct(c.By, corrections, validFrom, description); err != nil {
		c.warn("no tariff is proposed: %v", err)
	} else if slices.ContainsFunc(pricedBy, func(number int64) bool { return number != base.Number && !slices.Contains(base.Repeats, number) }) {
		c.warn("the period was priced, at least in part, by another tariff than that of %s, which is corrected; what changed between them counts twice", base.ValidFrom)
	}
}
