package fleet

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/vigie-pricing/vigie/state"
)

// Point is in degrees.
type Point struct{ Latitude, Longitude float64 }

// ParsePoint takes a decimal point or comma. It refuses (0, 0), which systems write for a place that they lack.
func ParsePoint(latitude, longitude string) (p Point, valid bool) {
	var errs [2]error
	p.Latitude, errs[0] = strconv.ParseFloat(strings.Replace(latitude, ",", ".", 1), 64)
	p.Longitude, errs[1] = strconv.ParseFloat(strings.Replace(longitude, ",", ".", 1), 64)
	return p, errs == [2]error{} && math.Abs(p.Latitude) <= 90 && math.Abs(p.Longitude) <= 180 && p != Point{}
}

// Kilometres is the great-circle distance, by the spherical law of cosines.
func Kilometres(a, b Point) float64 {
	const earthRadiusKm, radians = 6371, math.Pi / 180
	sinA, cosA := math.Sincos(a.Latitude * radians)
	sinB, cosB := math.Sincos(b.Latitude * radians)
	cosine := float64(sinA*sinB) + float64(cosA*cosB*math.Cos((a.Longitude-b.Longitude)*radians))
	return earthRadiusKm * math.Acos(min(max(cosine, -1), 1))
}

// Postcodes are where each French postcode is. A nil table knows none.
type Postcodes map[string]Point

// Postcode is the five digits that a text starts with, or empty. A spreadsheet drops the zero of 01000.
func Postcode(text string) string {
	digits := text[:len(text)-len(strings.TrimLeft(text, "0123456789"))]
	if len(digits) == 4 {
		return "0" + digits
	} else if len(digits) == 5 {
		return digits
	}
	return ""
}

// Locate prefers coordinates. A postcode that is not listed, as a CEDEX often is not, is rounded towards its town's.
func (t Postcodes) Locate(place state.Place) (Point, bool) {
	if place.Latitude != "" {
		if point, valid := ParsePoint(place.Latitude, place.Longitude); valid {
			return point, true
		}
	}
	for code, kept := Postcode(place.Postcode), 5; code != "" && kept >= 2; kept-- {
		if point, listed := t[code[:kept]+"000"[:5-kept]]; listed {
			return point, true
		}
	}
	return Point{}, false
}

// Metres is the distance between two places, if both can be located.
func (t Postcodes) Metres(from, to state.Place) (metres int64, located bool) {
	a, foundA := t.Locate(from)
	b, foundB := t.Locate(to)
	return int64(math.Round(1000 * Kilometres(a, b))), foundA && foundB
}

// inParisRegion goes by the department. With no postcode it takes the rectangle around the Île-de-France.
func inParisRegion(home state.Place) bool {
	if code := Postcode(home.Postcode); code != "" {
		return slices.Contains([]string{"75", "77", "78", "91", "92", "93", "94", "95"}, code[:2])
	}
	p, _ := ParsePoint(home.Latitude, home.Longitude)
	return p.Latitude >= 48.12 && p.Latitude <= 49.24 && p.Longitude >= 1.45 && p.Longitude <= 3.56
}

// DistanceBand is that of the mean distance of some claims from a policyholder, or empty if there is none.
func DistanceBand(home state.Place, totalMetres, claims int64) string {
	region := "province_"
	if inParisRegion(home) {
		region = "idf_"
	}
	switch {
	case claims == 0:
		return ""
	case totalMetres < 150_000*claims:
		return region + "under_150"
	case totalMetres <= 300_000*claims:
		return region + "150_to_300"
	case totalMetres <= 1_000_000*claims:
		return region + "over_300"
	}
	return "international"
}

// DistanceBands are all that [DistanceBand] gives.
var DistanceBands = []string{"idf_under_150", "idf_150_to_300", "idf_over_300", "province_under_150", "province_150_to_300", "province_over_300", "international"}
