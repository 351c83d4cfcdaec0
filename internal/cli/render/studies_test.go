package render

import (
	"strings"
	"testing"

	"github.com/vigie-pricing/vigie/internal/jsontree"
)

func TestStudiesAndAlertsReadWell(t *testing.T) {
	bridge := func(from, before, after string) string {
		return `{"from": "` + from + `", "to": "2026-01-01", "before": {"ap_tp": ` + before + `}, "after": {"ap_tp": ` + after + `}}`
	}
	for _, c := range []struct {
		add          func(*Page, Value)
		answer, want string
	}{
		{(*Page).Bridge, bridge("2025-01-01", "1", "0.9"), "AP/TP went from 100.0% on 2025-01-01 to 90.0% on 2026-01-01."},
		{(*Page).Bridge, bridge("2026-01-01", "1", "0.9"), "The AP/TP of 2026-01-01 went from 100.0% to 90.0%."},
		{(*Page).Bridge, bridge("2026-01-01", "null", "0.9"), "Nothing was priced at the start. AP/TP is 90.0% on 2026-01-01."},
		{(*Page).Bridge, bridge("2025-01-01", "1", "null"), "AP/TP was 100.0% on 2025-01-01. Nothing is priced at the end."},
		{(*Page).Bridge, bridge("2025-01-01", "null", "null"), "Nothing is priced at either end."},
		{(*Page).Alert, `{"signal": "ap_tp_floor", "size": {"estimate": 0.161, "low": 0.161, "high": 0.161}, "euros_per_year": 5}`, "16.1 pts euros a year"},
		{(*Page).Alert, `{"signal": "discount", "size": {"estimate": 0.1, "low": 0.05, "high": 0.15}}`, "10.0 pts (5.0 to 15.0)"},
		{(*Page).Alert, `{"signal": "severity", "path": [{"on": "2026-01-31", "actual": 5154.06, "expected": 566.328, "statistic": 0}]}`, "2026-01-31 5,154 566 0.00"},
		{(*Page).Surveillance, `{"policies": [{"policy_id": "P1", "product": "van", "under_floor": false, "frequent_claims": true}]}`, "P1 van yes"},
		{(*Page).Estimate, `{"number": 38, "published": 39, "status": "in_force"}`, "as parameters 39."},
	} {
		answer, err := jsontree.Parse([]byte(c.answer))
		if err != nil {
			t.Fatal(err)
		}
		var p Page
		if c.add(&p, answer); !strings.Contains(strings.Join(strings.Fields(p.String()), " "), c.want) {
			t.Errorf("%s gave\n%swant %q", c.answer, p.String(), c.want)
		}
	}
}
