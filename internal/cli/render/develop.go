package render

import (
	"slices"
	"strconv"
	"strings"
)

// developmentDecimals are those of the columns that are not amounts.
var developmentDecimals = map[string]int{
	"to_ultimate": 4, "factor": 4, "sigma": 3, "r_squared": 3, "residual_trend": 2, "mean_days": 1,
	"links": 0, "claims": 0, "median_days": 0, "p95_days": 0,
}

// cellStyle writes the value of a column.
type cellStyle func(column string, v Value) string

func asGiven(_ string, v Value) string { return v.Text }

func rounded(column string, v Value) string {
	number, err := strconv.ParseFloat(v.Text, 64)
	if err != nil {
		return "-"
	}
	decimals, listed := developmentDecimals[column]
	if !listed {
		decimals = 2
	}
	return Thousands(strconv.FormatFloat(number, 'f', decimals, 64))
}

// members has a row for each item; the first column is its name.
func members(items []Value, style cellStyle, columns ...string) *Table {
	t := &Table{Header: columns, Left: 1}
	for _, item := range items {
		row := []string{item.Get(columns[0]).Text}
		for _, column := range columns[1:] {
			row = append(row, style(column, item.Get(column)))
		}
		t.Add(row...)
	}
	return t
}

func developmentPart(v Value, part string, style cellStyle) *Table {
	switch part {
	case "factors":
		return members(v.Get("steps").Items, style, "dev", "factor", "links", "sigma", "r_squared", "residual_trend")
	case "delays":
		return members(v.Get("delays").Items, style, "cover", "claims", "mean_days", "median_days", "p95_days")
	case "run-off":
		return runOffCells(v.Get("run_off"), style)
	}
	columns := []string{"origin", "latest", "to_ultimate", "ultimate", "reserve", "mack_se"}
	if !v.Get("prior").Null() {
		columns = append(columns, "prior", "bf_ultimate", "bf_reserve")
	}
	t := members(append(slices.Clone(v.Get("origins").Items), v), style, columns...)
	t.Rows[len(t.Rows)-1][0] = "total"
	return t
}

// runOffCells has a row for each cell of the tables that holds a claim.
func runOffCells(runOff Value, style cellStyle) *Table {
	bands := runOff.Get("bands").Items
	band := func(i int) string {
		if i == len(bands) {
			return "over " + style("", bands[i-1])
		}
		return "up to " + style("", bands[i])
	}
	t := &Table{Header: []string{"class", "opening_cost", "closing_cost", "claims", "boni"}, Left: 3}
	for _, class := range runOff.Get("classes").Items {
		for i, row := range class.Get("claims").Items {
			for j, claims := range row.Items {
				if !isZero(claims) {
					t.Add(class.Get("class").Text, band(i), band(j), style("claims", claims), style("boni", class.Get("boni").Items[i].Items[j]))
				}
			}
		}
	}
	return t
}

// DevelopmentGrid is one part of a projection. The triangle is in the form that vigie develop reads.
func DevelopmentGrid(v Value, part string) *Table {
	if part != "triangle" {
		return developmentPart(v, part, asGiven)
	}
	t := &Table{Header: []string{"origin", "dev", "cumulative", "prior"}}
	for _, origin := range v.Get("origins").Items {
		for j, cell := range origin.Get("cumulative").Items {
			t.Add(origin.Get("origin").Text, v.Get("devs").Items[j].Text, cell.Text, origin.Get("prior").Text)
		}
	}
	return t
}

// triangle shows a missing cell as a dash, and leaves the future blank.
func triangle(v Value) *Table {
	t := &Table{Header: []string{"origin"}, Left: 1}
	for _, dev := range v.Get("devs").Items {
		t.Header = append(t.Header, dev.Text)
	}
	for _, origin := range v.Get("origins").Items {
		row := []string{origin.Get("origin").Text}
		for _, cell := range origin.Get("cumulative").Items {
			row = append(row, rounded("", cell))
		}
		t.Add(row...)
	}
	return t
}

// Development adds one part of a projection; the reserves come with their factors and checks.
func (p *Page) Development(v Value, part string) {
	add := func(part string) {
		t := developmentPart(v, part, rounded)
		for i, name := range t.Header {
			t.Header[i] = Label(name)
		}
		p.Table(t)
	}
	asOf := v.Get("as_of").Text
	switch runOff := v.Get("run_off"); {
	case len(v.Get("origins").Items) == 0:
		p.Line("No covered claim has been valued in this part of the book.")
		return
	case part == "delays":
		p.Line("Days from occurrence to report, as of %s.", asOf)
		add(part)
		return
	case part == "run-off":
		p.Line("The claims known on %s, as they stood on %s. Boni: %s.", runOff.Get("opening").Text, asOf, rounded("", runOff.Get("boni")))
		add(part)
		return
	case asOf != "":
		p.Line("Claims (%s) by %s of occurrence, the last of which ends on %s.", v.Get("measure").Text, v.Get("grain").Text, asOf)
	}
	if part == "triangle" {
		p.Table(triangle(v))
	} else if add(part); part == "reserves" && len(v.Get("steps").Items) > 0 {
		add("factors")
	}
	p.developmentNotes(v)
}

func (p *Page) developmentNotes(v Value) {
	var notes []string
	if tail := v.Get("tail").Text; tail != "1" {
		notes = append(notes, "Tail factor: "+tail+".")
	}
	if low := v.Get("ultimate_low"); !low.Null() {
		notes = append(notes, "95% interval of the ultimate: "+rounded("", low)+" to "+rounded("", v.Get("ultimate_high"))+".")
	}
	checks := v.Get("checks")
	for i, check := range checks.Items {
		verdict := "FAILED: " + rounded("", check.Get("statistic")) + " is outside "
		if check.Get("passed").Text == "true" {
			verdict = "passed: " + rounded("", check.Get("statistic")) + " is within "
		}
		notes = append(notes, "Check of "+Label(checks.Names[i])+" "+verdict+rounded("", check.Get("low"))+" to "+rounded("", check.Get("high"))+".")
	}
	for _, warning := range v.Get("warnings").Items {
		notes = append(notes, "Warning: "+Printable(warning.Text)+".")
	}
	if len(notes) > 0 {
		p.WriteString("\n" + strings.Join(notes, "\n") + "\n")
	}
}
