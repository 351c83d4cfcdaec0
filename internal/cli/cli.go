// Package cli is the vigie command. Results go to standard output; progress,
// warnings and errors go to standard error.
package cli

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"os"
	"strings"
	"time"

	"golang.org/x/term"

	"github.com/vigie-pricing/vigie/internal/certificates"
	"github.com/vigie-pricing/vigie/internal/cli/render"
	"github.com/vigie-pricing/vigie/internal/client"
	"github.com/vigie-pricing/vigie/internal/jsontree"
	"github.com/vigie-pricing/vigie/internal/service"
	"github.com/vigie-pricing/vigie/internal/sheet"
	"github.com/vigie-pricing/vigie/internal/tables"
)

// Commands are those of vigie, in the order of its help.
type Commands struct {
	Up       service.Up `cmd:"" group:"Run" help:"Run all three services, with Kafka and ClickHouse built in."`
	Demo     Demo       `cmd:"" group:"Run" help:"Run on a simulated book, and keep its events flowing."`
	Init     Init       `cmd:"" group:"Send" help:"Look at your own tables, and write their mappings and a starter tariff."`
	Publish  Publish    `cmd:"" group:"Send" help:"Publish tariffs, which restate the book, monitors, treaties and topics' mappings."`
	Load     Load       `cmd:"" group:"Send" help:"Send events from JSON Lines, or from tables through a mapping."`
	Mappings Mappings   `cmd:"" group:"Send" help:"List the mappings of source topics, or withdraw one."`
	Report   Report     `cmd:"" group:"Ask" help:"Report on the book, in force on a day or earned over a period."`
	Develop  Develop    `cmd:"" group:"Ask" help:"Develop claims to ultimate, from the book or from a triangle in a file."`
	Policy   Policy     `cmd:"" group:"Ask" help:"Show one policy on a day."`
	Timeline Timeline   `cmd:"" group:"Ask" help:"Show one policy's events, terms, prices and claims."`
	Quote    Quote      `cmd:"" group:"Ask" help:"Try events on a policy, storing nothing."`

	Alerts   Alerts   `cmd:"" group:"Watch" help:"List the alerts, or show, acknowledge or silence one."`
	Monitors Monitors `cmd:"" group:"Watch" help:"List the monitors in force."`
	Backtest Backtest `cmd:"" group:"Watch" help:"List the alerts that a monitor would have raised."`

	Experience Experience `cmd:"" group:"Underwrite" help:"Estimate, approve and list the credibility parameters of the live book."`
	Statement  Statement  `cmd:"" group:"Underwrite" help:"Show how one policy's claims lead to its new premium."`
	Segments   Segments   `cmd:"" group:"Underwrite" help:"Show credible actual to expected by segment, and propose a corrected tariff."`
	Overrides  Overrides  `cmd:"" group:"Underwrite" help:"Show the underwriters' override budgets, accounts and outcomes."`

	Adjustment Adjustment `cmd:"" group:"Fleets" help:"Show a fleet's deposit and year-end adjustment."`
	Fleet      Fleet      `cmd:"" group:"Fleets" help:"Check the movements, the reference data and the claims of fleets."`

	Bridge       Bridge       `cmd:"" group:"Steer" help:"Split the change in AP/TP between two days into its causes."`
	Sensitivity  Sensitivity  `cmd:"" group:"Steer" help:"Show how AP/TP would move with each loading."`
	Impact       Impact       `cmd:"" group:"Steer" help:"Price the book under a candidate tariff, or under rate changes."`
	Prune        Prune        `cmd:"" group:"Steer" help:"Show the book with some policies cancelled or surcharged."`
	Surveillance Surveillance `cmd:"" group:"Steer" help:"List the policies that are under their floor, or have frequent claims."`
	Discounts    Discounts    `cmd:"" group:"Steer" help:"Set discounts and free months against their budgets."`
	Renewal      Renewal      `cmd:"" group:"Steer" help:"Price a renewal campaign, and write its events."`
	Scenarios    Scenarios    `cmd:"" group:"Steer" help:"Compare the saved renewal campaigns."`
	Lapse        Lapse        `cmd:"" group:"Steer" help:"Fit a model of lapses, on the book's renewals or on a table."`

	Fit Fit `cmd:"" group:"Calibrate" help:"Fit a tariff on the live book or on tables, and write it with a report."`

	Treaty    Treaty    `cmd:"" group:"Reinsure" help:"Apply a treaty to a table of losses."`
	Treaties  Treaties  `cmd:"" group:"Reinsure" help:"List the published treaties, or show gross, ceded and net under one."`
	Reinsure  Reinsure  `cmd:"" group:"Reinsure" help:"Price and compare treaties, and put their cost into a tariff."`
	Annuity   Annuity   `cmd:"" group:"Reinsure" help:"Value one annuity."`
	Annuities Annuities `cmd:"" group:"Reinsure" help:"List the book's annuities, and restate them at another rate."`

	Rejects   Rejects   `cmd:"" group:"Check" help:"Group the refused inputs by cause, and try them again after a fix."`
	Conflicts Conflicts `cmd:"" group:"Check" help:"List the events that have several contents at one recorded_at."`
	Status    Status    `cmd:"" group:"Check" help:"Show how fresh the answers are."`
	Feed      Feed      `cmd:"" group:"Check" help:"Print the prices topic as JSON Lines."`

	Doctor     Doctor     `cmd:"" group:"Operate" help:"Try the settings, Kafka, ClickHouse and the server, and say what to mend."`
	Token      Token      `cmd:"" group:"Operate" help:"Make, list and revoke bearer tokens."`
	Audit      Audit      `cmd:"" group:"Operate" help:"List who published, approved or silenced what."`
	Backup     Backup     `cmd:"" group:"Operate" help:"Save the events, publications and rejects in one file."`
	Restore    Restore    `cmd:"" group:"Operate" help:"Bring a backup back, into a folder or a cluster."`
	Rebuild    Rebuild    `cmd:"" group:"Operate" help:"Compute everything again from the log, perhaps in more partitions."`
	Erase      Erase      `cmd:"" group:"Operate" help:"Replace some people's identifiers everywhere, keeping the totals."`
	Version    Version    `cmd:"" group:"Operate" help:"Print the release."`
	Completion Completion `cmd:"" group:"Operate" help:"Print the script that completes commands in a shell."`

	Tariff   Tariff   `cmd:"" group:"Work with files" help:"Check, list, show and compare tariffs."`
	Price    Price    `cmd:"" group:"Work with files" help:"Price a table with a tariff, with no server."`
	Simulate Simulate `cmd:"" group:"Work with files" help:"Write the events of a simulated book."`

	Credibility Credibility `cmd:"" group:"Work with files" help:"Rate policies on their own claims, from tables of weights and claims."`
	Tail        Tail        `cmd:"" group:"Work with files" help:"Fit the large claims of a table, and help choose their threshold."`
}

// Remote are the flags of a command that calls a server.
type Remote struct {
	Server   string    `env:"VIGIE_SERVER" default:"http://${listen}" placeholder:"URL" help:"The server (default: ${default})."`
	Token    string    `env:"VIGIE_TOKEN" placeholder:"SECRET" help:"A bearer token, if the server asks for one."`
	ServerCA authority `name:"server-ca" env:"VIGIE_SERVER_CA" placeholder:"FILE" help:"The authority of the server's certificate, in place of the system's."`
	Output
}

// authority is a client that trusts the certificates of one file.
type authority struct{ client *http.Client }

// UnmarshalText takes the file's path.
func (a *authority) UnmarshalText(path []byte) error {
	config, err := certificates.Files{CA: string(path)}.Config()
	a.client = &http.Client{Transport: &http.Transport{Proxy: http.ProxyFromEnvironment, TLSClientConfig: config}}
	return err
}

// Written are the flags that say how a table is written, where it does not settle that itself.
type Written struct {
	Decimal  string `enum:",point,comma" default:"" placeholder:"point|comma" help:"The table's decimal mark, where it does not settle it."`
	Dates    string `enum:",day-first,month-first,spreadsheet" default:"" placeholder:"STYLE" help:"day-first, month-first or spreadsheet, where the table does not settle it."`
	Encoding string `placeholder:"NAME" help:"The text encoding, such as windows-1250, where it is not detected."`
}

func (w Written) frame(path string) *tables.Frame {
	return &tables.Frame{
		Name: path, Notation: tables.Notation{Decimal: tables.DecimalMark(w.Decimal), Dates: tables.DateStyle(w.Dates)}, Encoding: w.Encoding,
		Warn: func(message string) { warn("warning: %s", message) },
	}
}

// Output is the choice of format.
type Output struct {
	Format string `default:"table" enum:"table,json,csv,xlsx" placeholder:"table|json|csv|xlsx" help:"How to print the result."`
}

// Validate keeps a workbook off the terminal.
func (o Output) Validate() error {
	if o.Format == "xlsx" && term.IsTerminal(int(os.Stdout.Fd())) {
		return errors.New("--format xlsx writes a workbook: send it to a file, with > NAME.xlsx")
	}
	return nil
}

func (r *Remote) client() *client.Client {
	return &client.Client{
		URL: r.Server, Token: r.Token, HTTP: r.ServerCA.client,
		Grace:  2 * time.Second, // For the command that follows `vigie up &`.
		OnWait: func(reason string) { warn("waiting: %s", reason) },
	}
}

func warn(format string, args ...any) {
	fmt.Fprintln(os.Stderr, render.Printable(fmt.Sprintf(format, args...)))
}

// view says how to print an answer as CSV, and for people.
type view struct {
	grid func(render.Value) *render.Table
	page func(*render.Page, render.Value)
}

func (o Output) print(body []byte, v view) error {
	value, err := jsontree.Parse(body)
	if err != nil {
		return fmt.Errorf("the server's answer is not Vigie's: %w", err)
	}
	var page render.Page
	switch o.Format {
	case "json":
		if err := json.Indent(&page.Buffer, bytes.TrimSpace(body), "", "  "); err != nil {
			return err
		}
		page.Line("")
	case "csv":
		return v.grid(value).Sheet().WriteCSV(os.Stdout, sheet.Plain)
	case "xlsx":
		return v.grid(value).Sheet().WriteXLSX(os.Stdout)
	default:
		v.page(&page, value)
	}
	_, err = page.WriteTo(os.Stdout)
	return err
}

// printValue prints a result made here as if a server had answered it.
func (o Output) printValue(value any, v view) error {
	body, err := json.Marshal(value)
	if err != nil {
		return err
	}
	return o.print(body, v)
}

// listView has a row for each item of a list, and a column for each of some members.
func listView(list, whenEmpty string, members ...string) view {
	grid := func(v render.Value) *render.Table {
		t := &render.Table{Header: members, Left: len(members)}
		for _, item := range v.Get(list).Items {
			row := make([]string, len(members))
			for i, name := range members {
				row[i] = item.Get(name).Flat()
			}
			t.Add(row...)
		}
		return t
	}
	return view{grid, func(p *render.Page, v render.Value) {
		t := grid(v)
		if len(t.Rows) == 0 {
			p.Line("%s", whenEmpty)
			return
		}
		t.Header = nil
		for i, name := range members {
			t.Header = append(t.Header, strings.ReplaceAll(name, "_", " "))
			for _, row := range t.Rows {
				if instant, err := time.Parse(time.RFC3339, row[i]); err == nil {
					row[i] = instant.Format(time.RFC3339) // without the fraction of a second
				}
			}
		}
		p.Table(t)
	}}
}

// query leaves out the parameters that are empty or zero. Pairs are name, value.
func query(pairs ...any) url.Values {
	values := url.Values{}
	for i := 0; i < len(pairs); i += 2 {
		if text := fmt.Sprint(pairs[i+1]); text != "" && pairs[i+1] != 0 {
			values.Add(fmt.Sprint(pairs[i]), text)
		}
	}
	return values
}
