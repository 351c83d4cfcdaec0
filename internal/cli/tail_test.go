package cli

import (
	"fmt"
	"math"
	"strings"
	"testing"
)

func TestTailRefusesAnInfiniteMeanAsAPrice(t *testing.T) {
	rows := "id,Loss\n0,NA\n"
	for i := 1; i <= 200; i++ {
		rows += fmt.Sprintf("%d,%.2f\n", i, 1000*math.Pow(201/float64(i), 1.5))
	}
	c := Tail{File: tableOf(t, rows), Column: "loss", Threshold: new(1000.0), Show: "hill"}
	for format, want := range map[string]string{"json": `"price": null`, "table": "Refused as a price", "csv": "k,threshold,shape\n1,"} {
		c.Format = format
		if body, err := printedBy(t, &c); err != nil || !strings.Contains(string(body), want) {
			t.Errorf("%s: %v, and no %q in %.300s", format, err, want, body)
		}
	}
	c.Threshold = new(1e9)
	if _, err := printedBy(t, &c); err == nil || !strings.Contains(err.Error(), "there are 0") {
		t.Errorf("above every claim: %v", err)
	}
	c.File = tableOf(t, "loss\n"+strings.Repeat("5\n", 20)+"100\n")
	if _, err := printedBy(t, &c); err == nil || !strings.Contains(err.Error(), "total of the others") {
		t.Errorf("with a total row: %v", err)
	}
}
