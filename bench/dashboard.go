package main

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/vigie-pricing/vigie/internal/cli/render"
	"github.com/vigie-pricing/vigie/internal/client"
	"github.com/vigie-pricing/vigie/internal/measure"
	"github.com/vigie-pricing/vigie/internal/retry"
	"github.com/vigie-pricing/vigie/schemas"
)

type dashboardBench struct {
	LargeBook
	Visits int    `default:"40" help:"Of each page, with settings drawn at random."`
	Rate   int    `default:"20" help:"Events a second meanwhile."`
	Only   string `placeholder:"TEXT" help:"Only the pages whose name holds it."`
	Slow   bool   `help:"List each visit of over a second."`
}

func (b *dashboardBench) Run(ctx context.Context) error {
	return b.inMemory(ctx, func(server *client.Client) error { return b.measure(ctx, server) })
}

func (b *dashboardBench) measure(ctx context.Context, server *client.Client) error {
	book, err := b.simulation()
	if err != nil {
		return err
	}
	v := &visitor{Rand: rand.New(rand.NewPCG(1, 1))}
	for event := range book.Until(lastDay.Time()) {
		switch renewed := event.Type == schemas.TypeRenew && event.Effective >= lastDay-180 && event.Effective < lastDay; {
		case renewed && event.Fleet:
			v.fleets = append(v.fleets, event.PolicyID)
		case renewed:
			v.policies = append(v.policies, event.PolicyID)
		case event.Type == schemas.TypeEnter:
			v.plates = append(v.plates, event.Plate)
		}
	}
	// One event makes the detectors go through the copied history, which they do only once.
	flowing, stop := context.WithCancel(ctx)
	defer stop()
	flowed := make(chan error, 1)
	go func() {
		sender, sent := server.Send(flowing, "simulation"), 0
		for event := range book.Until(lastDay.AddYears(1).Time()) {
			sent++
			err := sender.Event(event, sent)
			if err == nil && sent%max(b.Rate/4, 1) == 0 {
				err, sender = errors.Join(sender.Close(), retry.Sleep(flowing, time.Second/4)), server.Send(flowing, "simulation")
			}
			if err != nil {
				flowed <- err
				return
			}
		}
	}()
	alerts, err := ask(ctx, server, "/v1/alerts", "wait", "true", "timeout", "3600")
	if err != nil {
		return err
	}
	for _, alert := range alerts.Get("alerts").Items {
		v.alerts = append(v.alerts, alert.Get("id").Text)
	}
	if err := b.visit(ctx, server, v); err != nil || len(flowed) == 0 {
		return err
	}
	return <-flowed
}

func (b *dashboardBench) visit(ctx context.Context, server *client.Client, v *visitor) error {
	t := &render.Table{Header: []string{"page", "median, ms", "p95", "slowest"}, Left: 1}
	for _, page := range v.pages() {
		var times []time.Duration
		for i := 0; i < b.Visits && strings.Contains(page.name, b.Only); i++ {
			path, parameters := page.draw()
			start := time.Now()
			if _, err := ask(ctx, server, path, parameters...); err != nil {
				return fmt.Errorf("%s %q: %w", path, parameters, err)
			}
			if times = append(times, time.Since(start)); b.Slow && times[i] > time.Second {
				fmt.Println(times[i].Round(time.Millisecond), path, parameters)
			}
		}
		if slices.Sort(times); len(times) > 0 {
			at := func(percent int) string {
				return thousands(float64(times[(len(times)*percent+99)/100-1].Milliseconds()))
			}
			t.Add(page.name, at(50), at(95), at(100))
		}
	}
	fmt.Printf("%d visits of each page, with %d events a second\n\n", b.Visits, b.Rate)
	return t.Write(os.Stdout)
}

// visitor draws the settings of pages.
type visitor struct {
	*rand.Rand
	policies, fleets, plates, alerts []string
}

func (v *visitor) pick(among ...string) string { return among[v.IntN(len(among))] }

// scope is the whole book two times in three, and else a product or a zone.
func (v *visitor) scope(parameters ...string) []string {
	parameters = append(parameters, "on", (lastDay - 1 - schemas.Date(v.IntN(30))).String())
	switch v.IntN(6) {
	case 0:
		return append(parameters, "product", v.pick("van", "fleet", "shop"))
	case 1:
		return append(parameters, "where", "zone:"+v.pick("paris", "north", "south"))
	}
	return parameters
}

// cut is any measure that the explorer offers, by some names.
func (v *visitor) cut(earned bool, axes ...string) (string, []string) {
	list, basis := measure.InForce, ""
	names := []string{"product", "cover", "new_business", "tenure", "generation", "zone", "activity", "channel", "intermediary", "energy", "band(vehicle_age)", districtAttribute, "ap_tp_band"}
	if earned {
		list, basis, names = measure.Earned, "earned", append(names[:len(names)-1], "year", "month")
	}
	offered := measure.Names(slices.DeleteFunc(slices.Clone(list), func(m *measure.Measure) bool { return m.TotalOnly || m.Bound != nil }))
	parameters := v.scope("basis", basis, "measure", v.pick(offered...))
	for i, at := range v.Perm(len(names))[:len(axes)] {
		parameters = append(parameters, axes[i], names[at])
	}
	return "/explorer", parameters
}

type benchPage struct {
	name string
	draw func() (path string, parameters []string)
}

func (v *visitor) pages() []benchPage {
	scoped := func(name, path string, more ...func() []string) benchPage {
		return benchPage{name, func() (string, []string) {
			if more != nil {
				return path, v.scope(more[0]()...)
			}
			return path, v.scope()
		}}
	}
	anyBasis := func() []string { return []string{"basis", v.pick("", "earned")} }
	policy := func(name string, ids []string, tabs ...string) benchPage {
		return benchPage{name, func() (string, []string) {
			return "/policy", []string{"id", v.pick(ids...), "on", (lastDay - 1).String(), "tab", v.pick(tabs...), "event", v.pick("", "renew")}
		}}
	}
	return []benchPage{
		scoped("overview", "/"),
		{"explorer, in force, one variable", func() (string, []string) { return v.cut(false, "by") }},
		{"explorer, in force, two", func() (string, []string) { return v.cut(false, "by", "by2") }},
		{"explorer, earned, one variable", func() (string, []string) { return v.cut(true, "by") }},
		{"explorer, earned, two", func() (string, []string) { return v.cut(true, "by", "by2") }},
		scoped("policies of a segment", "/explorer/policies", anyBasis),
		scoped("distribution", "/explorer/distribution"), scoped("niches", "/explorer/niches"), scoped("clients", "/explorer/clients", anyBasis),
		scoped("alerts", "/alerts"),
		{"one alert", func() (string, []string) { return "/alerts/" + v.pick(v.alerts...), nil }},
		{"search", func() (string, []string) {
			text := v.pick(v.pick(v.policies...), v.pick(v.plates...))
			return "/policies", []string{"q", text[:len(text)-1]}
		}},
		policy("a policy", v.policies, "", "timeline", "claims", "reprice"), policy("a fleet", v.fleets, "", "timeline", "vehicles", "claims", "statement", "reprice"),
		scoped("triangles", "/claims", func() []string {
			return []string{"measure", v.pick("incurred", "paid", "count"), "grain", v.pick("year", "quarter", "month")}
		}),
		scoped("large losses", "/claims/large"), scoped("threshold", "/claims/threshold"),
		scoped("data to mend", "/data", func() []string {
			return []string{"show", v.pick("rejects", "unpriced", "unrated", "uncovered", "flagged", "conflicts")}
		}),
		scoped("tariffs and parameters", "/data/parameters"),
	}
}
