package e2e

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"testing"
	"time"

	"github.com/vigie-pricing/vigie/internal/testkit/deployment"
	"github.com/vigie-pricing/vigie/internal/treaty"
	"github.com/vigie-pricing/vigie/schemas"
)

// At no interest, 1 a year from age 60 is worth 1.75, and 2.03775 if it is revalued by 10%.
const annuityTariff = `{product: van, valid_from: 2000-01-01, covers: {tpl: {components: {all: {frequency: {base: 0.1}, severity: {base: 5000}}}}},
  annuities: {rate: %v, revaluation: 0.1, table: {60: 4, 61: 4, 62: 2, 63: 1}}}`

const liveTreaty = `treaty: xs
covers: [tpl]
reporting_threshold: 95k
revaluation: excluded
stability: {}
index: {2000: 100, %d: 120}
layers:
  - {priority: 40k, limit: 30k, aad: 5k, reinstatements: 1}
  - {per: event, priority: 90k}
  - {per: year, priority: 400k, limit: 100k}
`

func TestLiveCessionsEqualThoseOfAFile(t *testing.T) {
	d, random := deployment.Start(t, deployment.Options{}), rand.New(rand.NewPCG(5, 6))
	year, _, _ := schemas.DateOf(time.Now()).Civil()
	first, table := year-3, "occurred,claim,event,valued,amount,paid,status,revaluation\n"
	var events [][]byte
	for i := range 60 {
		policy, occurred, storm := fmt.Sprint("P", i), schemas.NewDate(first+i%3, 1, 1)+schemas.Date(random.IntN(200)), []string{"", "", "hail"}[random.IntN(3)]
		events = append(events, fmt.Appendf(nil, `{"kind":"contract","type":"issue","policy_id":%q,"event_id":"1","recorded_at":"2020-01-01T00:00:00Z","product":"van",`+
			`"effective":"%d-01-01","expiry":"%d-01-01","attributes":{"use":"u%d"},"covers":{"tpl":{"premium":20000}}}`, policy, first, year+1, i%2))
		for valued := first + i%3; valued < year; valued++ {
			paid, reserve, annuity, status, revaluation := random.IntN(30000), 1+random.IntN(60000), "", "open", 0
			amount := paid + reserve
			if i == 2 {
				annuity, amount, revaluation = fmt.Sprintf(`,"annuity_amount":100000,"annuity_born":"%d-11-01"`, valued-60), amount+203775, 28775
			}
			events = append(events, fmt.Appendf(nil, `{"kind":"claim","policy_id":%q,"event_id":"%d","claim_id":"C%02d","cover":"tpl","recorded_at":"2020-01-01T00:00:00Z",`+
				`"occurred":"%s","valued":"%[2]d-12-31","paid":%[5]d,"reserve":%d,"attributes":{"event":%q%s}}`, policy, valued, i, occurred, paid, reserve, storm, annuity))
			table += fmt.Sprintf("%s,C%02d,%s,%d,%d,%d,%s,%d\n", occurred, i, storm, valued, amount, paid, status, revaluation)
		}
	}
	terms := write(t, "xs.yaml", fmt.Sprintf(liveTreaty, first+1))
	want := decode[treaty.Account](t, []byte(offline(t, "treaty", terms, write(t, "losses.csv", table), "--format=json")))
	contains(t, d.Vigie(0, "publish", terms).Stdout, "Published the treaty xs.")
	d.Send(shuffled(1, events))
	d.Sync()
	contains(t, d.Vigie(0, "treaties", "xs").Stdout, "annuities that are not in their claim's cost: 1")
	d.Publish(fmt.Appendf(nil, annuityTariff, 0))
	d.Sync()
	body := d.OK("/v1/treaties/xs/cessions?largest=100&by=use", nil)
	got := decode[treaty.Account](t, body)
	for _, c := range want.Claims {
		if !slices.ContainsFunc(got.Claims, func(live treaty.ClaimAccount) bool {
			return live.ID == c.ID && live.Split == c.Split && slices.Equal(live.ByLayer, c.ByLayer)
		}) {
			t.Errorf("the file gives %+v, and the book does not", c)
		}
	}
	rows := decode[struct{ Rows []treaty.Split }](t, body).Rows
	if got.Split != want.Split || want.Ceded == 0 || rows[0].Ceded+rows[1].Ceded != want.Ceded || rows[0].Gross+rows[1].Gross != want.Gross {
		t.Errorf("the book gives %+v and %+v, and the file %+v", got.Split, rows, want.Split)
	}
	if incurred := member(t, d.OK("/v1/portfolio?from=2000-01-01&to=2100-01-01", nil), "total.incurred").Text; incurred != want.Gross.String() {
		t.Errorf("the report has %s incurred, and the file %s", incurred, want.Gross)
	}
	// At 10% the revaluation and the discount cancel out.
	contains(t, d.Vigie(0, "annuities", "--rate=0.1").Stdout, "reserved at 203,775.00 and restated at 175,000.00")

	open := func() (signals []string) {
		for _, a := range alertsOf(t, d) {
			if a.Segment["treaty"] == "xs" && a.Status == "open" {
				signals = append(signals, a.Signal+" "+a.Segment["claim_id"])
			}
		}
		return signals
	}
	if signals := open(); !slices.Contains(signals, "reportable_claim C02") || !slices.Contains(signals, "cover_low ") {
		t.Errorf("the alerts are %q", signals)
	}
	contains(t, string(d.OK("/claims/reinsurance", nil)), "30k XS 40k", "to notify")
	contains(t, string(d.OK("/alerts/"+awaitAlert(t, d, "cover_low").ID, nil)), "See the treaty")

	study := write(t, "study.yaml", fmt.Sprintf("{treaties: %s, margin: 0.25, simulation: {years: 2000}, loading: {tariff: van, by: use}}", terms))
	priced := d.Vigie(0, "reinsure", study, "--out", study+".tariff.yaml", "--format=json").Stdout
	d.Vigie(0, "publish", study+".tariff.yaml")
	loaded := member(t, d.OK(fmt.Sprintf("/v1/portfolio?on=%d-06-01", year), nil), "total.premium").Float() * member(t, []byte(priced), "loading.pooled").Float()
	if net := member(t, []byte(priced), "treaties.0.net_cost").Float(); net <= 0 || math.Abs(loaded-net) > 1 {
		t.Errorf("the net cost is %v, and the loading brings %v", net, loaded)
	}
	contains(t, string(must(os.ReadFile(study+".tariff.yaml"))), "reinsurance:\n    use:", "annuities:", fmt.Sprint(year+1, "-01-01"))
	if d.Vigie(0, "treaties", "xs", "--withdraw"); open() != nil {
		t.Errorf("a withdrawn treaty keeps the alerts %q", open())
	}
}
