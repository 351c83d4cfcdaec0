package vehicles

import (
	"testing"

	"github.com/vigie-pricing/vigie/schemas"
)

func TestForms(t *testing.T) {
	for form, plates := range map[Form][]string{
		Current:     {"AB-123-CD", "aa 001 aa", "AA-123-WW"},
		Provisional: {"WW-123-AA"},
		OldStyle:    {"1234 AB 75", "1 A 2A", "123 ABC 971", "AB 123 C"},
		Special:     {"W-123-AB", "6 CMD 1", "105 C 1234"},
		Odd:         {"AB-000-CD", "AI-123-CD", "AB-123-OU", "SS-123-AB", "AB-123-SS", "12345", "B-MW 1234", "É"},
	} {
		for _, plate := range plates {
			if got := FormOf(schemas.NormalizePlate(plate), "fr"); got != form {
				t.Errorf("%s is %s, want %s", plate, got, form)
			}
		}
	}
	if FormOf("BMW1234", "DE") != Foreign || FormOf("B?", "DE") != Odd {
		t.Error("a foreign plate is letters and digits, with a country")
	}
}

func TestCategories(t *testing.T) {
	for _, c := range [][4]string{
		{"VP", "", "car", "1"}, {"ctte", "3500", "van", "1"}, {"CTTE", "3501", "truck", "2"}, {"TRR", "", "truck", "2"}, {"TCP", "", "bus", "3"}, {"TRA", "", "farm", "5"},
		{"MTT2", "", "two_wheeler", "6"}, {"VASP", "3000", "van", "1"}, {"VASP", "7500", "truck", "2"}, {"VASP", "", "", ""}, {"REM", "750", "trailer", "7"}, {"XX", "900", "", ""},
	} {
		if got := CategoryOf(c[0], c[1]); got != (Category{c[2], c[3]}) {
			t.Errorf("%v gives %v", c, got)
		}
	}
	if day := schemas.NewDate(2025, 1, 15); ProvisionalUntil(day, "car") != schemas.NewDate(2025, 5, 15) || ProvisionalUntil(day, "farm") != schemas.NewDate(2025, 7, 15) {
		t.Error("a provisional plate lasts four months, or six on a farm")
	}
}
