package cli

import (
	"strings"
	"testing"

	"github.com/alecthomas/kong"
)

func TestAnnuityReadsARateEitherWay(t *testing.T) {
	// 1,000 x (1 - 1.015^-10) / 0.015.
	for written, want := range map[string]string{"1.5%": "9222.18", "1,5 %": "9222.18", "0.015": "9222.18", "1.5": "is no rate", "0.5": "from -5% to 20%"} {
		var c Annuity
		var body []byte
		_, err := kong.Must(&c).Parse([]string{"--amount=1000", "--years=10", "--format=json", "--rate", written})
		if err == nil {
			body, err = printedBy(t, &c)
		}
		if err != nil {
			body = []byte(err.Error())
		}
		if !strings.Contains(string(body), want) {
			t.Errorf("at %s, there is no %q in %s", written, want, body)
		}
	}
}
