package e2e

import (
	"cmp"
	"compress/gzip"
	"encoding/csv"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/vigie-pricing/vigie/internal/calibrate"
	"github.com/vigie-pricing/vigie/internal/testkit/deployment"
)

const publicData = "../../../shared/data/"

func needPublicData(t *testing.T) {
	t.Helper()
	deployment.SkipUnderRace(t)
	if _, err := os.Stat(publicData); err != nil && os.Getenv("CI") == "" {
		t.Skip("the public data is not beside the project")
	}
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// offline runs a command that needs no server.
func offline(t *testing.T, arguments ...string) string {
	t.Helper()
	outcome := deployment.Run(t, nil, "vigie", arguments...)
	if outcome.Status != 0 {
		t.Fatalf("vigie %s: %s", strings.Join(arguments, " "), outcome.Stderr)
	}
	return outcome.Stdout
}

func fitExample(t *testing.T, study string) (tariffFile string, report calibrate.Report) {
	tariffFile = t.TempDir() + "/tariff.yaml"
	return tariffFile, decode[calibrate.Report](t, []byte(offline(t, "fit", "../../examples/"+study, "--data", publicData, "--out", tariffFile, "--format=json")))
}

func countByPolicy(name string) map[string]float64 {
	file, counts := must(os.Open(publicData+name)), map[string]float64{}
	defer file.Close()
	rows := must(csv.NewReader(must(gzip.NewReader(file))).ReadAll())
	for _, row := range rows[1:] {
		counts[row[slices.Index(rows[0], "IDpol")]]++
	}
	return counts
}

// The published figures are in Wüthrich and Merz (2023). The tariff is scored apart from the fit, on the file's own columns.
func TestFreMTPL2(t *testing.T) {
	needPublicData(t)
	_, plain := fitExample(t, "fremtpl2/glm1.yaml")
	if d := plain.Covers[0].Models[0].Stages[1].Deviance; math.Round(1e5*d["learning"]) != 24101 || math.Round(1e5*d["held out"]) != 24146 {
		t.Errorf("GLM1 gives %v", d)
	}
	tariffFile, _ := fitExample(t, "fremtpl2/study.yaml")
	if pairs := strings.Count(string(must(os.ReadFile(tariffFile))), "*"); pairs == 0 || pairs > 12 {
		t.Errorf("%d tables have two variables", pairs)
	}
	rows := must(csv.NewReader(strings.NewReader(offline(t, "price", tariffFile, publicData+"freMTPL2freq.csv.gz"))).ReadAll())
	claims, test := countByPolicy("freMTPL2sev.csv.gz"), countByPolicy("freMTPL2test.csv.gz")
	var deviance, policies float64
	for _, row := range rows[1:] {
		number := func(name string) float64 { return must(strconv.ParseFloat(row[slices.Index(rows[0], name)], 64)) }
		if y := claims[row[0]]; test[row[0]] > 0 {
			mean := number("expected_claims") * min(number("Exposure"), 1)
			deviance, policies = deviance+2*(mean-y+y*math.Log(max(y, 1)/mean)), policies+1
		}
	}
	if t.Logf("test deviance %.3f", 100*deviance/policies); policies != 67801 || 100*deviance/policies > 23.66 {
		t.Errorf("on %v policies", policies)
	}
}

func TestTheOtherExampleStudies(t *testing.T) {
	needPublicData(t)
	tariffFile, report := fitExample(t, "pg17/study.yaml")
	if stages := report.Covers[0].Models[0].Stages; stages[2].Name != "zoning" || stages[2].Deviance["held out"] == stages[1].Deviance["held out"] {
		t.Errorf("the stages are %v", stages)
	}
	contains(t, offline(t, "price", tariffFile, publicData+"pg17trainpol.csv.gz")[:1000], "technical_price")
	tariffFile, _ = fitExample(t, "fremotor/study.yaml")
	if string(must(os.ReadFile(tariffFile))) != string(must(os.ReadFile("../../examples/fremotor/tariff.yaml"))) {
		t.Error("examples/fremotor/tariff.yaml is not the output of its study")
	}
}

const vanStudy = `product: van
valid_from: 2026-12-01
validation: {holdout: 0}
variables: {zone: , activity: , parking: , vehicle_age: {bands: [0, 3, 8]}}
covers:
  liability: {frequency: {penalty: none}, severity: {variables: []}, large_losses: {threshold: 20000}}
  damage: {frequency: {penalty: none}, severity: {penalty: none, variables: [vehicle_age]}, indexation: 0.04}`

func TestAFitRecoversTheSimulatedRelativities(t *testing.T) {
	deployment.SkipUnderRace(t)
	d, dir := deployment.Start(t, deployment.Options{}), t.TempDir()
	d.Vigie(0, "simulate", "--policies=20000", "--until=2026-12-01", "--tariffs", dir, "--out", dir+"/events.jsonl")
	d.Vigie(0, "publish", dir+"/van.yaml")
	d.Vigie(0, "load", dir+"/events.jsonl")
	report := decode[calibrate.Report](t, []byte(d.Vigie(0, "fit", write(t, "study.yaml", vanStudy), "--out", dir+"/live.yaml", "--format=json").Stdout))
	// From the simulator's own tariff; what is not listed has no effect.
	truths := map[string]map[string]float64{
		"liability frequency zone":     {"paris": 1.4, "east": 0.9, "south": 1.15, "west": 0.8},
		"liability frequency activity": {"craft": 0.8, "haulage": 1.6, "taxi": 1.3, "private_hire": 1.2, "ambulance": 1.1},
		"liability frequency parking":  {"yard": 1.11, "street": 1.27},
		"damage frequency zone":        {"paris": 1.25, "east": 0.95, "south": 1.1, "west": 0.9},
		"damage frequency activity":    {"craft": 0.85, "haulage": 1.4, "taxi": 1.2, "private_hire": 1.2, "ambulance": 1.1},
		"damage frequency vehicle_age": {"0": 1.2, "8": 0.8},
		"damage severity vehicle_age":  {"0": 1.15, "8": 0.8},
	}
	var squares, levels float64
	for _, c := range report.Covers {
		for _, m := range c.Models {
			for _, f := range m.Factors {
				truth := func(level string) float64 { return cmp.Or(truths[c.Name+" "+m.Name+" "+f.Variable][level], 1) }
				base := f.Levels[slices.IndexFunc(f.Levels, func(l calibrate.LevelFit) bool { return l.Error == 0 })].Level
				for _, l := range f.Levels {
					if z := math.Log(l.Relativity*truth(base)/truth(l.Level)) / l.Error; l.Error > 0 {
						if squares, levels = squares+z*z, levels+1; math.Abs(z) > 3.5 {
							t.Errorf("%s %s, %s %s is %v: %.1f standard errors from the truth", c.Name, m.Name, f.Variable, l.Level, l.Relativity, z)
						}
					}
				}
			}
		}
	}
	if t.Logf("%v relativities, mean squared z %.2f; the price moves by %.3f", levels, squares/levels, report.Changes.Overall); levels < 25 || squares/levels > 2 {
		t.Error("the fit is further from the truth than chance allows")
	}
	d.Vigie(0, "publish", dir+"/live.yaml")
	offline(t, "fit", write(t, "study.yaml", vanStudy+"\ntariff: "+dir+"/van.yaml\ndata: {events: [events.jsonl]}"), "--data", dir, "--out", dir+"/files.yaml")
	if live, files := string(must(os.ReadFile(dir+"/live.yaml"))), string(must(os.ReadFile(dir+"/files.yaml"))); live != files {
		t.Errorf("the live book gives\n%s\nand its events as a file\n%s", live, files)
	}
}

func TestRefittingResolvesAnAlert(t *testing.T) {
	d := deployment.Start(t, deployment.Options{})
	d.Publish([]byte(stepTariff))
	d.Send(stepBook(0, 700))
	d.Sync()
	raised := alertsOf(t, d)
	at := slices.IndexFunc(raised, func(a alert) bool {
		return a.Signal == "frequency" && a.Status == "open" && a.Segment["zone"] == "north"
	})
	if at < 0 {
		t.Fatalf("the alerts are %+v", raised)
	}
	// The north has had twice the claims since day 500.
	study := write(t, "study.yaml", "{product: van, valid_from: 2022-05-16, from: 2022-05-16, validation: {holdout: 0}, variables: [zone], covers: {all: {frozen: true}}}")
	contains(t, d.Vigie(0, "fit", study, "--out", study+".tariff.yaml").Stdout, "The technical price moves by +33")
	d.Vigie(0, "publish", study+".tariff.yaml")
	if after := alertsOf(t, d); after[slices.IndexFunc(after, func(a alert) bool { return a.ID == raised[at].ID })].Status != "resolved" {
		t.Errorf("after the refit the alerts are %+v", after)
	}
}
