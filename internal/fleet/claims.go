package fleet

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/vigie-pricing/vigie/schemas"
	"github.com/vigie-pricing/vigie/state"
)

// Class is how a liability claim is settled.
type Class string

// The classes.
const (
	FlatMaterial Class = "irsa"
	Material     Class = "material"
	FlatBodily   Class = "irca"
	Bodily       Class = "bodily"
)

var classes = []Class{FlatMaterial, Material, FlatBodily, Bodily}

// Classify reads a claim's attributes: convention if it states one, else damage or aipp, else whether it cost just the flat amount.
// share is that of the insured's liability, from 0 to 1, and due what the conventions make it cost, or 0 if they do not say.
func (c *Conventions) Classify(occurred schemas.Date, incurred schemas.Cents, details schemas.Attributes) (class Class, share float64, due schemas.Cents) {
	year, _, _ := occurred.Civil()
	if percent, err := strconv.ParseFloat(details.Get("liability"), 64); err == nil && percent >= 0 && percent <= 100 {
		share = percent / 100
	} else {
		share = 1
	}
	convention, aipp := strings.ToLower(details.Get("convention")), details.Get("aipp")
	damage, err := schemas.ParseCents(details.Get("damage"))
	class, flat, amount := Material, FlatMaterial, c.IRSA.In(year)
	isFlat, known := damage < c.IRSALimit, err == nil
	if convention == "irca" || aipp != "" || strings.EqualFold(details.Get("nature"), "bodily") {
		class, flat, amount, isFlat, known = Bodily, FlatBodily, c.IRCA.In(year), aipp == "0", aipp != ""
	}
	if convention != "" {
		isFlat = convention == string(flat)
	} else if !known {
		isFlat = incurred > 0 && incurred == shareOf(amount, share)
	}
	if isFlat {
		return flat, share, shareOf(amount, share)
	} else if class == Material && known && convention == "" {
		due = c.Recourse(year, damage, share)
	}
	return class, share, due
}

// ClassTotal is the claims of one class that cost more than nothing.
type ClassTotal struct {
	Class     Class         `json:"class" enum:"irsa,material,irca,bodily"`
	Claims    int64         `json:"claims"`
	Incurred  schemas.Cents `json:"incurred"`
	MeanShare float64       `json:"mean_liability_share"`
	Due       schemas.Cents `json:"due" doc:"What the conventions give, for the claims that they settle."`
	Cap       schemas.Cents `json:"cap" doc:"Zero for a flat class."`
	Large     int64         `json:"large_claims"`
	Capped    schemas.Cents `json:"capped_cost"`
	Pooling   float64       `json:"pooling" doc:"Incurred over capped cost, on the whole product."`
	Pooled    schemas.Cents `json:"pooled_cost" doc:"The capped cost times the pooling coefficient."`
}

// DistanceTotal is the located claims at some distance from their policyholder.
type DistanceTotal struct {
	Distance string        `json:"distance" enum:"under_150,150_to_300,300_to_1000,over_1000,unlocated"`
	Claims   int64         `json:"claims"`
	Incurred schemas.Cents `json:"incurred"`
}

// ClaimAnalysis is how some claims were settled, and where they happened.
type ClaimAnalysis struct {
	Classes      []ClassTotal    `json:"classes" doc:"Of the liability covers."`
	Distances    []DistanceTotal `json:"distances" doc:"Of all covers, nil claims too."`
	MeanKm       *float64        `json:"mean_distance_km"`
	LocatedShare *float64        `json:"located_share"`
}

// ClaimStudy takes a product's claims one by one.
type ClaimStudy struct {
	Conventions            Conventions
	Postcodes              Postcodes
	LiabilityCovers        []string
	MaterialCap, BodilyCap schemas.Cents

	// all are those of the product, and chosen those to report.
	all, chosen map[Class]*ClassTotal
	distances   [5]DistanceTotal
	metres      int64
}

// Add takes a claim. One that is not chosen only bears on the pooling coefficients.
func (s *ClaimStudy) Add(c *schemas.Claim, incurred schemas.Cents, chosen bool) {
	if s.all == nil {
		s.all, s.chosen = map[Class]*ClassTotal{}, map[Class]*ClassTotal{}
	}
	if chosen {
		s.locate(c, incurred)
	}
	if incurred <= 0 || !slices.Contains(s.LiabilityCovers, c.Cover) {
		return
	}
	class, share, due := s.Conventions.Classify(c.Occurred, incurred, c.Details)
	for i, totals := range []map[Class]*ClassTotal{s.all, s.chosen} {
		if i == 1 && !chosen {
			break
		} else if totals[class] == nil {
			totals[class] = &ClassTotal{Class: class, Cap: map[Class]schemas.Cents{Material: s.MaterialCap, Bodily: s.BodilyCap}[class]}
		}
		t := totals[class]
		capped := min(incurred, cmp.Or(t.Cap, incurred))
		if t.Claims, t.Incurred, t.Due, t.Capped, t.MeanShare = t.Claims+1, t.Incurred+incurred, t.Due+due, t.Capped+capped, t.MeanShare+share; capped < incurred {
			t.Large++
		}
	}
}

func (s *ClaimStudy) locate(c *schemas.Claim, incurred schemas.Cents) {
	band := len(s.distances) - 1
	if metres, located := s.Postcodes.Metres(state.PlaceOf(c.Attributes), state.PlaceOf(c.Details)); located {
		band, _ = slices.BinarySearch([]int64{149_999, 300_000, 1_000_000}, metres)
		s.metres += metres
	}
	s.distances[band].Claims++
	s.distances[band].Incurred += incurred
}

// Analysis ends the work.
func (s *ClaimStudy) Analysis() ClaimAnalysis {
	a := ClaimAnalysis{Classes: []ClassTotal{}, Distances: slices.Clone(s.distances[:])}
	for _, class := range slices.SortedFunc(maps.Keys(s.chosen), func(a, b Class) int { return slices.Index(classes, a) - slices.Index(classes, b) }) {
		t := *s.chosen[class]
		t.MeanShare, t.Pooling = t.MeanShare/float64(t.Claims), float64(s.all[class].Incurred)/float64(s.all[class].Capped)
		t.Pooled = cents(t.Pooling * float64(t.Capped))
		a.Classes = append(a.Classes, t)
	}
	var claims int64
	for i, name := range []string{"under_150", "150_to_300", "300_to_1000", "over_1000", "unlocated"} {
		a.Distances[i].Distance, claims = name, claims+a.Distances[i].Claims
	}
	located := claims - a.Distances[len(a.Distances)-1].Claims
	if claims > 0 {
		a.LocatedShare = new(float64(located) / float64(claims))
	}
	if located > 0 {
		a.MeanKm = new(float64(s.metres/located) / 1000)
	}
	return a
}
