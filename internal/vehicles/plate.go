// Package vehicles knows French plates and the fields of a registration certificate.
package vehicles

import (
	"regexp"
	"strings"

	"github.com/vigie-pricing/vigie/schemas"
)

// Form is the scheme that a plate follows.
type Form string

// The forms of plate.
const (
	// Current is the SIV scheme of 2009, as AB-123-CD.
	Current Form = "current"
	// Provisional is WW-123-AB, which a definitive plate soon replaces.
	Provisional Form = "provisional"
	// OldStyle is the FNI scheme, as 1234 AB 75, or that of mopeds before July 2015, as AB 123 C.
	OldStyle Form = "old_style"
	// Special is a garage's W-123-AB, or a diplomat's or consul's plate.
	Special Form = "special"
	Foreign Form = "foreign"
	Odd     Form = "odd"
)

var (
	oldStyle = regexp.MustCompile(`^([0-9]{1,4}[A-Z]{1,3}([0-9]{2,3}|2A|2B)|[A-Z]{1,2}[0-9]{2,3}[A-Z])$`)
	special  = regexp.MustCompile(`^(W[0-9]{3}[A-Z]{2}|[ENSU]?[0-9]{1,3}(CMD|CD|C|K)[0-9]{1,6}[XZ]?)$`)
	foreign  = regexp.MustCompile(`^[\pL0-9]{2,12}$`)
)

// FormOf takes a normalised plate, and the country of registration if one is stated.
func FormOf(plate, country string) Form {
	abroad := country != "" && !strings.EqualFold(country, "FR") && !strings.EqualFold(country, "F") && !strings.EqualFold(country, "FRA") && !strings.EqualFold(country, "France")
	switch {
	case abroad && foreign.MatchString(plate):
		return Foreign
	case isSIV(plate) && plate[:2] == "WW":
		return Provisional
	case isSIV(plate):
		return Current
	case oldStyle.MatchString(plate):
		return OldStyle
	case special.MatchString(plate):
		return Special
	}
	return Odd
}

// isSIV is no regular expression, as nearly every movement comes through it.
func isSIV(plate string) bool {
	if len(plate) != 7 || plate[:2] == "SS" || plate[5:] == "SS" || plate[2:5] == "000" {
		return false
	}
	for i, c := range []byte(plate) {
		if digit := i >= 2 && i < 5; digit && (c < '0' || c > '9') || !digit && (c < 'A' || c > 'Z' || c == 'I' || c == 'O' || c == 'U') {
			return false
		}
	}
	return true
}

// ProvisionalUntil is the first day on which a provisional plate has expired, its one extension included.
func ProvisionalUntil(first schemas.Date, category string) schemas.Date {
	months := 4
	if category == farm.Name || category == farm.Number {
		months = 6
	}
	return schemas.DateOf(first.Time().AddDate(0, months, 0))
}
