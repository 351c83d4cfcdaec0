package render

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
)

func coversOf(policy Value) (groups []Group) {
	covers := policy.Get("covers")
	for i, name := range covers.Names {
		groups = append(groups, Group{[]string{name}, covers.Items[i]})
	}
	return groups
}

// PolicyGrid is a policy's covers.
func PolicyGrid(policy Value) *Table {
	return Grid([]string{"cover"}, coversOf(policy), measuresOf(policy))
}

// Policy adds a policy's covers and, if it has one, its explanation.
func (p *Page) Policy(policy Value) {
	id, on := policy.Get("policy_id").Text, policy.Get("on").Text
	if policy.Get("in_force").Text != "true" {
		p.Line("Policy %s is not in force on %s.", id, on)
		return
	}
	p.Line("Policy %s (%s) on %s, in the term from %s to %s", id, policy.Get("product").Text, on, policy.Get("term", "from").Text, policy.Get("term", "to").Text)
	var pairs []string
	for i, name := range policy.Get("attributes").Names {
		if !strings.HasPrefix(name, "band(") {
			pairs = append(pairs, name+"="+policy.Get("attributes").Items[i].Text)
		}
	}
	if len(pairs) > 0 {
		p.Line("%s", strings.Join(pairs, "  "))
	}
	measures := slices.Insert(mainMeasures(policy, "policies", "experience_technical_price", "experience_ap_tp"), 2, "list_premium")
	p.Table(readableGrid([]string{"cover"}, append(coversOf(policy), Group{[]string{"total"}, policy}), append(measures, "expected_combined_ratio")))
	p.rating(policy)
}

// Unpriced adds the reason for each cover of an explanation that has no price.
func (p *Page) Unpriced(explanation Value) {
	for _, cover := range explanation.Get("covers").Items {
		if unpriced := cover.Get("unpriced"); !unpriced.Null() {
			hint := unpriced.Get("known_levels").Flat()
			if hint != "" {
				hint = "; known levels: " + hint
			}
			p.Line("")
			p.Line("Cover %s is unpriced: %s%s", cover.Get("cover").Text, unpriced.Get("reason").Text, hint)
		}
	}
}

// Explanation adds each cover's factors and steps.
func (p *Page) Explanation(explanation Value) {
	tariff := explanation.Get("tariff")
	if tariff.Null() {
		return
	}
	subject := "The"
	if plate := explanation.Get("plate").Text; plate != "" {
		subject = "Vehicle " + plate + ": the"
	}
	p.Line("")
	p.Line("%s technical price under tariff %s@%s (number %s, %s)", subject,
		tariff.Get("product").Text, tariff.Get("valid_from").Text, tariff.Get("number").Text, tariff.Get("form").Text)
	t := &Table{Left: 2}
	for _, cover := range explanation.Get("covers").Items {
		if !cover.Get("unpriced").Null() {
			continue
		}
		if len(t.Rows) > 0 {
			t.Add()
		}
		t.Add(cover.Get("cover").Text)
		for _, component := range cover.Get("components").Items {
			for _, name := range []string{"frequency", "severity"} {
				model := component.Get(name)
				t.Add("  "+component.Get("name").Text+" "+name, "base", short(model.Get("base")))
				for _, factor := range model.Get("factors").Items {
					t.Add("", choice(factor), "x "+short(factor.Get("factor")))
				}
			}
		}
		for _, step := range cover.Get("steps").Items {
			var chosen []string
			for _, by := range step.Get("chosen_by").Items {
				chosen = append(chosen, choice(by))
			}
			how := ""
			if factor := step.Get("factor"); !factor.Null() {
				how = "x " + short(factor)
			} else if rate := step.Get("rate"); !rate.Null() {
				how = Percent(rate)
			}
			t.Add("  "+Label(step.Get("name").Text), strings.Join(chosen, ", "), how, Signed(step.Get("amount").Text), Thousands(step.Get("total").Text))
		}
	}
	p.Table(t)
}

func choice(factor Value) string {
	value, level := factor.Get("value").Text, factor.Get("level").Text
	text := factor.Get("variable").Text + " = " + cmp.Or(value, "(none)")
	if level != value {
		text += " [" + level + "]"
	}
	return text
}

func short(number Value) string {
	x, _ := strconv.ParseFloat(number.Text, 64) // the server wrote a number
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', 6, 64), 64)
	return Thousands(strconv.FormatFloat(rounded, 'f', -1, 64))
}
