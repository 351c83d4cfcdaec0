package annuity

import (
	"math"
	"os"
	"strings"
	"testing"

	"github.com/vigie-pricing/vigie/internal/tables"
	"github.com/vigie-pricing/vigie/schemas"
)

func read(text string) (*Table, error) {
	return ReadTable(&tables.Frame{Name: "t.csv"}, tables.FromStream("", strings.NewReader(text)))
}

func TestThePublishedTable(t *testing.T) {
	file, err := tables.Open("../../../shared/data/freTD8890.csv")
	if err != nil && os.Getenv("CI") == "" {
		t.Skip(err)
	} else if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	table, _ := ReadTable(new(tables.Frame), file)
	if worth, err := (Basis{Table: table, Rate: 0.015, Revaluation: 0.02}).Value(Annuity{10_000_00, 30, 0}); err != nil || worth != (Worth{497_238_40, 497_238_40 - 312_415_79}) {
		t.Errorf("%+v, %v", worth, err)
	}
}

func TestValuesWorkedByHand(t *testing.T) {
	table, _ := read("Age;Survivors\n60;100\n61;80\n62;40\n63;0\n")
	for _, c := range []struct {
		basis Basis
		owed  Annuity
		want  Worth
	}{
		{Basis{Rate: 0.015, Revaluation: 0.02}, Annuity{1000_00, 0, 10}, Worth{10_274_98, 10_274_98 - 9_222_18}},
		{Basis{Table: table}, Annuity{1000_00, 60, 0}, Worth{1200_00, 0}},
		{Basis{Table: table, InAdvance: true}, Annuity{1000_00, 60, 2}, Worth{1800_00, 0}},
		// Half-yearly, 500 x (0.9 + 1.1 x (0.8 + 0.6) + 1.21 x (0.4 + 0.2)).
		{Basis{Table: table, PerYear: 2, Revaluation: 0.1}, Annuity{1000_00, 60, 0}, Worth{1583_00, 133_00}},
		// With half the deaths, 0.9 and then 0.9 x 0.75.
		{Basis{Table: table.Scaled(0.5)}, Annuity{1000_00, 60, 0}, Worth{1575_00, 0}},
	} {
		if got, err := c.basis.Value(c.owed); got != c.want {
			t.Errorf("%+v: got %+v, %v; want %+v", c.basis, got, err, c.want)
		}
	}
	if _, err := (Basis{Table: table}).Value(Annuity{1, 63, 0}); err == nil {
		t.Error("an age with no survivor has a value")
	}
	if MostRate(0.01) != 0.007 || MostRate(0.08) != 0.035 || AgeOn(schemas.NewDate(1990, 3, 1), schemas.NewDate(2020, 12, 31)) != 31 || AgeOn(schemas.NewDate(1990, 9, 1), schemas.NewDate(2020, 12, 31)) != 30 {
		t.Error("the highest rate or the age is wrong")
	}
	if b := (Basis{Revaluation: 0.02}); b.For(schemas.NewDate(2012, 12, 31)).Revaluation != 0 || b.For(schemas.NewDate(2013, 1, 1)) != b {
		t.Error("the wrong party bears the revaluation")
	}
}

func TestIndexationAndRevisions(t *testing.T) {
	years, _, _ := Basis{}.Follow(Annuity{1000_00, 0, 1}, Course{Index: map[int]float64{0: 100, 1: 104}})
	if years[1].Amount != 1040_00 {
		t.Errorf("indexed: %+v", years)
	}
	basis := Basis{Revaluation: 0.02}
	years, worth, _ := basis.Follow(Annuity{1000_00, 0, 20}, Course{Revisions: map[int]schemas.Cents{10: 2000_00}})
	if a, b := years[10].Tranches, years[20].Tranches; a[0] != 1218_99 || a[1] != 781_01 || b[0] != 1485_95 || b[1] != 952_04 || years[20].Revaluation != 656_98 {
		t.Errorf("revised: %+v and %+v", years[10], years[20])
	}
	if want := 1000*(math.Pow(1.02, 10)-1.02)/0.02 + 2000*(math.Pow(1.02, 11)-1)/0.02; math.Abs(worth.Value.Euros()-want) > 0.006 {
		t.Errorf("its value is %s, want %.2f", worth.Value, want)
	}
	if _, _, err := basis.Follow(Annuity{1000_00, 0, 20}, Course{Revisions: map[int]schemas.Cents{10: 1100_00}}); err == nil {
		t.Error("a revision downward passed")
	}
}

func TestBadTables(t *testing.T) {
	for text, want := range map[string]string{
		"x,lx\n0,100\n1,101\n": "line 3: the survivors rise from 100 to 101 at age 1", "x,lx\n0,100\n2,90\n": "every age", "x,qx\n0,0.1\n": "has the columns", "x,lx\n0,\n": "lx is empty",
	} {
		if _, err := read(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gave %v", text, err)
		}
	}
}
