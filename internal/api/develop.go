package api

import (
	"context"
	"net/http"
	"slices"

	"github.com/danielgtaylor/huma/v2"

	"github.com/vigie-pricing/vigie/internal/development"
	"github.com/vigie-pricing/vigie/internal/warehouse"
	"github.com/vigie-pricing/vigie/schemas"
)

// maxBands bounds the run-off tables, which grow with its square.
const maxBands = 20

type developmentRequest struct {
	Measure   string   `query:"measure" enum:"paid,incurred,count" default:"incurred" doc:"Paid is net of recoveries. A claim counts while its incurred is above zero."`
	Grain     string   `query:"grain" enum:"year,quarter,month" default:"year" doc:"The length of origins and devs. The last period ends with as_of."`
	Origins   int      `query:"origins" minimum:"1" maximum:"600" default:"120" doc:"The most periods to go back."`
	Where     []string `query:"where,explode" doc:"NAME:VALUE, as in a report."`
	AsOf      day      `query:"as_of" doc:"The last day observed; by default the last on which a claim was reported or valued, and today at the latest."`
	KnownAt   knownAt  `query:"known_at" doc:"Answer as Vigie would have at that time."`
	Diagonals int      `query:"diagonals" minimum:"1" doc:"Take the factors from the last so many diagonals; all by default."`
	Exclude   []string `query:"exclude,explode" doc:"Link ratios to leave out: all those of an ORIGIN, or ORIGIN:DEV for the one from that dev to the next."`
	Tail      float64  `query:"tail" exclusiveMinimum:"0" doc:"The factor from the last dev to ultimate; 1 by default."`
	Bands     []string `query:"bands,explode" doc:"The upper bounds of the run-off's bands of cost, in euros; by default the quartiles and the last percentile."`
}

// BookDevelopment is the projection of the book's claims, with expected loss or claims as the prior.
type BookDevelopment struct {
	AsOf    schemas.Date `json:"as_of"`
	Measure string       `json:"measure"`
	Grain   string       `json:"grain"`
	development.Projection
	Delays []ReportingDelay    `json:"delays"`
	RunOff *development.RunOff `json:"run_off"`
}

// ReportingDelay is the law of the days from occurrence to report, for one cover.
type ReportingDelay struct {
	Cover      string    `json:"cover"`
	Claims     float64   `json:"claims"`
	MeanDays   float64   `json:"mean_days"`
	MedianDays int       `json:"median_days"`
	P95Days    int       `json:"p95_days"`
	Shares     []float64 `json:"shares" doc:"The share reported by the end of each day of delay, from day 0."`
}

func (s *server) registerDevelopment() {
	register(s, huma.Operation{
		OperationID: "get-development", Method: http.MethodGet, Path: "/v1/development", Summary: "Develop the claims to ultimate",
		Description: "A triangle with its chain ladder, Mack's error and Bornhuetter-Ferguson; reporting delays; and the run-off of the last year.",
	}, s.development)
}

func (in *developmentRequest) query() (q *warehouse.DevelopmentQuery, err error) {
	q = &warehouse.DevelopmentQuery{
		Observation: warehouse.Observation{AsOf: in.AsOf.Date, Today: in.KnownAt.today()}, KnownAt: in.KnownAt.time,
		Measure: in.Measure, Months: map[string]int{"year": 12, "quarter": 3, "month": 1}[in.Grain], Origins: in.Origins,
	}
	if q.Where, err = parseClaimFilters(in.Where, "a triangle, whose periods as_of and origins choose,", "year", "month"); err != nil {
		return nil, err
	}
	for _, written := range names(in.Bands) {
		bound, err := schemas.ParseCents(written)
		if err != nil || bound < 0 {
			return nil, badRequest("bands: %q is not an amount of zero or more", written)
		}
		q.Bands = append(q.Bands, bound)
	}
	if slices.Sort(q.Bands); len(q.Bands) > maxBands {
		return nil, badRequest("bands: %d are more than the limit of %d", len(q.Bands), maxBands)
	}
	return q, nil
}

func (s *server) development(ctx context.Context, in *developmentRequest) (*BookDevelopment, error) {
	query, err := in.query()
	if err == nil {
		err = s.serving(ctx)
	}
	if err != nil {
		return nil, err
	}
	found, err := s.Monitor.Warehouse.Development(ctx, query)
	if err != nil {
		return nil, err
	}
	projection, err := development.ChainLadder(found.Triangle, development.Choices{Diagonals: in.Diagonals, Exclude: names(in.Exclude), Tail: in.Tail})
	if err != nil {
		return nil, badRequest("%v", err)
	}
	projection.Round()
	book := &BookDevelopment{found.AsOf, in.Measure, in.Grain, *projection, []ReportingDelay{}, found.RunOff}
	for _, c := range found.Delays {
		book.Delays = append(book.Delays, ReportingDelay{c.Cover, c.Claims, c.MeanDays(), c.QuantileDays(0.5), c.QuantileDays(0.95), c.Shares})
	}
	return book, nil
}
