package acceptance

import (
	"strings"
	"testing"
)

func TestDiff(t *testing.T) {
	const a, null = `{"key":{"z":"a"},"units":1}`, `{"key":{"z":null},"units":2}`
	for _, tc := range []struct {
		name, want, got string
		tolerance       Tolerance
		line            string // part of the only difference; empty for none
	}{
		{"row order", `{"rows":[` + a + `,` + null + `]}`, `{"rows":[` + null + `,` + a + `]}`, Exact, ""},
		{"missing row", `{"rows":[` + a + `]}`, `{"rows":[]}`, Exact, `rows[{"z":"a"}]: missing`},
		{"extra row", `{"rows":[]}`, `{"rows":[` + null + `]}`, Exact, `rows[{"z":null}]: extra`},
		{"repeated row", `{"rows":[` + a + `]}`, `{"rows":[` + a + `,` + a + `]}`, Exact, "repeated in got"},
		{"null rows", `{"rows":[]}`, `{"rows":null}`, Exact, "want [], got null"},
		{"row measure", `{"rows":[` + a + `]}`, `{"rows":[{"key":{"z":"a"},"units":3}]}`, Exact, "units: want 1, got 3"},
		{"extra measure", `{"total":{}}`, `{"total":{"units":1}}`, Exact, ""},
		{"missing measure", `{"total":{"ap_tp":null}}`, `{"total":{}}`, Exact, "total.ap_tp: missing"},
		{"zero for null", `{"ap_tp":null}`, `{"ap_tp":0}`, Published, "want null, got 0"},
		{"null for zero", `{"ap_tp":0}`, `{"ap_tp":null}`, Published, "want 0, got null"},
		{"count", `{"units":100000}`, `{"units":100001}`, Published, "units"},
		{"five cents", `{"premium":1.1}`, `{"premium":1.15}`, Published, ""},
		{"six cents", `{"premium":1.1}`, `{"premium":1.16}`, Published, "premium"},
		{"one cent", `{"premium":1e7}`, `{"premium":10000000.01}`, Exact, "premium"},
		{"close ratio", `{"ap_tp":1}`, `{"ap_tp":1.001}`, Published, ""},
		{"printed ratio", `{"ap_tp":0.3333333333}`, `{"ap_tp":0.333333}`, Exact, ""},
		{"far ratio", `{"ap_tp":1}`, `{"ap_tp":1.00001}`, Exact, "ap_tp"},
		{"in force", `{"in_force":true}`, `{"in_force":false}`, Exact, "in_force"},
		{"extra cover", `{"covers":{}}`, `{"covers":{"glass":{}}}`, Exact, "covers[glass]: extra"},
		{"cover measure", `{"covers":{"glass":{"units":1}}}`, `{"covers":{"glass":{"units":2,"x":0}}}`, Exact, "covers[glass].units"},
		{"not JSON", `{}`, `Bad Gateway`, Exact, "got is not"},
	} {
		t.Run(tc.name, func(t *testing.T) {
			lines := Diff([]byte(tc.want), []byte(tc.got), tc.tolerance)
			if tc.line == "" && len(lines) == 0 {
				return
			}
			if tc.line == "" || len(lines) != 1 || !strings.Contains(lines[0], tc.line) {
				t.Errorf("got %q, want %q", lines, tc.line)
			}
		})
	}
}
