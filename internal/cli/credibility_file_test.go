package cli

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// printedBy runs a command, and gives its standard output.
func printedBy(t *testing.T, command interface{ Run() error }) ([]byte, error) {
	t.Helper()
	out, err := os.Create(filepath.Join(t.TempDir(), "out"))
	if err != nil {
		t.Fatal(err)
	}
	defer out.Close()
	stdout := os.Stdout
	os.Stdout = out
	defer func() { os.Stdout = stdout }()
	if err := command.Run(); err != nil {
		return nil, err
	}
	return os.ReadFile(out.Name())
}

func tableOf(t *testing.T, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "table.csv")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

// Once indexed to 2023 and capped, A's ratios are 0.1 and 0.3, and B's 0.7 and 0.9:
// sigma2 is 2, tau2 is 0.17, and alpha 17/18.
func TestCredibilityOfFiles(t *testing.T) {
	c := Credibility{
		Weights: tableOf(t, "Policy;Period;Weight\r\nA;2021;50,0\r\nA;2022;100\r\nA;2023;140\r\nB;2021;50\r\nB;2022;100\r\n"),
		Claims:  tableOf(t, "policy,period,amount\nA,2021.0,5\nA,2022,30\nB,2021,35\nB,2022,90\nA,2023,999\nC,2021,1\n"),
		Index:   []string{"2021:100", "2022:200", "2023:200"}, Next: "2023", Cap: "90", TargetLossRatio: new(0.7), Output: Output{"json"},
	}
	body, err := printedBy(t, &c)
	var got ratedFile
	if err != nil || json.Unmarshal(body, &got) != nil {
		t.Fatal(err, string(body))
	}
	a, pg := got.Policies[0], 0.5-0.3*17/18
	if math.Abs(a.Alpha-17.0/18) > 1e-12 || math.Abs(a.PG-pg) > 1e-12 || math.Abs(*a.Premium-200*pg) > 1e-9 || len(got.Warnings) != 1 {
		t.Errorf("got %s", body)
	}
	c.Cap, c.SizeClasses = "", new(2)
	for _, c.Format = range []string{"table", "csv"} {
		if body, err := printedBy(t, &c); err != nil || !strings.Contains(string(body), "premium") {
			t.Errorf("%s: %v, %s", c.Format, err, body)
		}
	}
}

func TestCredibilityNamesTheBadLine(t *testing.T) {
	for rows, want := range map[string]string{
		"":                         "no weights",
		"A,1,0\n":                  "no policy has a weight",
		"A,1,-5\n":                 "line 2: the weight -5 is negative",
		"A,1,5\nA,1,6\n":           "on line 2 already",
		"A,1,5\nA,2,NaN\n":         "line 3: the weight is missing",
		"A,1,many\n":               "line 2: weight",
		"A,1,5\nA,2,6\nAll,3,11\n": "line 4 is the total",
		",1,5\n":                   "line 2: the policy",
	} {
		c := Credibility{Weights: tableOf(t, "policy,period,weight\n"+rows), Claims: tableOf(t, "policy,period,amount\n")}
		if _, err := printedBy(t, &c); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", rows, err, want)
		}
	}
}
