package starter

import (
	"strings"
	"testing"
	"time"

	"github.com/vigie-pricing/vigie/internal/mapping"
	"github.com/vigie-pricing/vigie/internal/tables"
	"github.com/vigie-pricing/vigie/internal/tariff"
)

var options = Options{Product: "main", ExtractedAt: time.Date(2025, 1, 31, 0, 0, 0, 0, time.UTC)}

var samples = []struct {
	table string
	want  []string
}{
	{
		"N° Police;Nom;Date début;Date fin;Garantie;Prime HT;Prime TTC;Code postal\n007;X;01/03/2023;29/02/2024;RC;1 200,50;1400;01000\n007;X;01/03/2023;29/02/2024;Bris de glace;60;70;01000\n",
		[]string{"shape: periods", "dates: day-first", "last_day: Date fin", "Bris de glace: glass", "premium: Prime HT", "# nom: Nom", "code_postal: Code postal\n"},
	},
	{
		"PolicyNumber,Transaction type,Effective date,Expiry date,Premium,Technical price,Age\nA,NB,2024-01-05,2025-01-05,90,80,NA\nA,MTA,2024-02-07,2025-01-05,95,80,41\n",
		[]string{"NB: issue", "MTA: amend", "expiry: Expiry date", "all: {premium: Premium, technical_price: Technical price}", `missing: ["NA"]`, "age: {column: Age, as: number}"},
	},
	{"Contrat;Arrêté;Date d'effet;Prime RC;Prime vol;Prime totale\nA;2024-01;45000;1;2;3\n", []string{"shape: snapshots", "dates: spreadsheet", "liability: Prime RC", "theft: Prime vol"}},
	{"Police;N° sinistre;Survenance;Date mouvement;Nature;Montant\nA;S;13/05/2023;15/05/2023;PROV;10\n", []string{"shape: movements", `reserve: {column: Montant, when: {Nature: ["PROV"]}}`}},
	{"policy,claim id,date of loss,as of,status,paid,incurred\nA,S,2024-01-01,2024-02-01,Open,5,8\n", []string{"valued: as of", "Open: open", "reserve: [incurred, {column: paid, negate: true}]"}},
	{"Flotte;Immatriculation;Sens;Date\nF;AB-123-CD;E;2024-01-01\n", []string{"kind: vehicle", "E: enter", "plate: Immatriculation"}},
}

func draftOf(t *testing.T, table string) (*Draft, []Tariff) {
	drafts, err := Mappings(t.Context(), []*tables.File{tables.FromBytes("t.csv", []byte(table))}, options)
	if err != nil {
		return nil, nil
	}
	tariffs, _ := Tariffs(t.Context(), drafts, options)
	return drafts[0], tariffs
}

func TestUsualHeadersNeedNoAnswer(t *testing.T) {
	for _, sample := range samples {
		d, tariffs := draftOf(t, sample.table)
		for _, want := range sample.want {
			if !strings.Contains(d.Text, want) || len(d.Questions) > 0 {
				t.Errorf("want %q and no question; got %q about\n%s", want, d.Questions, d.Text)
			}
		}
		for _, drafted := range tariffs {
			if _, err := tariff.Parse([]byte(drafted.Text), nil); err != nil {
				t.Errorf("%v in\n%s", err, drafted.Text)
			}
		}
	}
}

func TestTheTariffIsAtTheBooksAverages(t *testing.T) {
	drafts, err := Mappings(t.Context(), []*tables.File{
		tables.FromBytes("c", []byte("policy,claim,loss date,amount\nA,1,2023-05-01,100\nA,2,2023-06-01,300\nX,3,2023-06-01,999\n")),
		tables.FromBytes("p", []byte("policy,year,premium\nA,2023,90\nB,2023,90\nC,2023,90\nD,2023,90\n")),
	}, options)
	tariffs, fault := Tariffs(t.Context(), drafts, options)
	if err != nil || fault != nil || len(tariffs) != 1 {
		t.Fatal(err, fault, tariffs)
	}
	// Two claims in 4 x 365 / 365.25 years.
	text := tariffs[0].Text
	if _, err := tariff.Parse([]byte(text), nil); err != nil || !strings.Contains(text, "{base: 0.500342}") || !strings.Contains(text, "{base: 200.00}") {
		t.Errorf("%v in\n%s", err, text)
	}
}

func TestWhatCannotBeToldIsAsked(t *testing.T) {
	d, tariffs := draftOf(t, "Police;Acte;Effet;Prime\nA;AFN;03/04/2024;1,234\nA;ZZ;05/04/2024;1,234\n")
	if asked := strings.Join(d.Questions, "\n"); len(d.Questions) != 3 || !strings.Contains(asked, `is "ZZ" issue`) || !strings.Contains(asked, "set dates") || !strings.Contains(asked, "set decimal") || len(tariffs) != 1 {
		t.Errorf("got %d tariffs, and %s", len(tariffs), asked)
	}
}

// FuzzDrafts checks that a draft with no question is a mapping, whatever its table's names hold.
func FuzzDrafts(f *testing.F) {
	for _, sample := range samples {
		f.Add(sample.table)
	}
	f.Fuzz(func(t *testing.T, table string) {
		if d, _ := draftOf(t, table); d != nil && len(d.Questions) == 0 {
			if _, err := mapping.Parse([]byte(d.Text)); err != nil {
				t.Fatalf("%v in\n%s", err, d.Text)
			}
		}
	})
}
