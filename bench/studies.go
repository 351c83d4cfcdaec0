package main

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/url"
	"os"
	"slices"
	"time"

	"github.com/vigie-pricing/vigie/internal/cli/render"
	"github.com/vigie-pricing/vigie/internal/client"
	"github.com/vigie-pricing/vigie/internal/jsontree"
	"github.com/vigie-pricing/vigie/internal/simulate"
	"github.com/vigie-pricing/vigie/internal/tariff"
)

type studyBench struct{ LargeBook }

func (b *studyBench) Run(ctx context.Context) error {
	return b.inMemory(ctx, func(server *client.Client) error { return b.measure(ctx, server) })
}

// measure gives the median of three runs. The three products' tariffs together make the whole book.
func (b *studyBench) measure(ctx context.Context, server *client.Client) error {
	if _, err := ask(ctx, server, "/v1/alerts", "wait", "true", "timeout", "3600"); err != nil {
		return err
	}
	day, t := (lastDay - 1).String(), &render.Table{Header: []string{"study", "policies", "seconds", "progress reports"}, Left: 1}
	var reports int
	server.OnProgress = func(int64, int64) { reports++ }
	timed := func(name string, call func() ([]byte, error)) error {
		var seconds []float64
		var answer jsontree.Value
		for range 3 {
			start := time.Now()
			reports = 0
			body, err := call()
			if seconds = append(seconds, time.Since(start).Seconds()); err != nil {
				return fmt.Errorf("%s: %w", name, err)
			} else if answer, err = jsontree.Parse(body); err != nil {
				return err
			}
		}
		slices.Sort(seconds)
		t.Add(name, render.Thousands(cmp.Or(answer.Get("policies").Text, answer.Get("count").Text)), fmt.Sprintf("%.1f", seconds[1]), fmt.Sprint(reports))
		return nil
	}
	impact := func(ctx context.Context, text []byte) ([]byte, error) {
		contentType, form := client.TariffForm(tariff.Source{Text: string(bytes.Replace(text, []byte("claims_handling: 0.05"), []byte("claims_handling: 0.06"), 1))})
		return server.Post(ctx, "/v1/impacts/tariff", url.Values{"on": {day}, "by": {"zone"}}, contentType, form)
	}
	var err error
	for _, file := range simulate.Tariffs() {
		err = errors.Join(err, timed("tariff impact, "+file.Name, func() ([]byte, error) { return impact(ctx, file.Text) }))
	}
	for _, study := range [][2]string{{"rates", `"changes": [{"rate": 0.03}]`}, {"pruning", `"ap_tp_at_most": 0.6`}} {
		err = errors.Join(err, timed(study[0], func() ([]byte, error) {
			return server.Post(ctx, "/v1/impacts/"+study[0], nil, "application/json", fmt.Appendf(nil, `{"on": %q, %s}`, day, study[1]))
		}))
	}
	err = errors.Join(err, timed("bridge over a year", func() ([]byte, error) { return server.Get(ctx, "/v1/bridge", url.Values{"to": {day}, "by": {"zone"}}) }))
	// The pricers have no events for the copies.
	if b.Copies == 1 {
		err = errors.Join(err, timed("a year's renewals, from events", func() ([]byte, error) {
			return server.Post(ctx, "/v1/scenarios/renewal", nil, "application/json", fmt.Appendf(nil, `{"from": "%s", "to": "%s", "target_increase": 0.04}`, lastDay, lastDay.AddYears(1)))
		}), timed("tariff impact, from events", func() ([]byte, error) {
			return impact(ctx, []byte(`{product: van, valid_from: 2020-01-01, variables: {past: {claims: {years: 3}}},
				covers: {liability: {components: {all: {frequency: {base: 0.1, factors: {past: {bands: {0: 1, 1: 1.3}}}}, severity: {base: 4000}}}}}}`))
		}))
	}
	if err = errors.Join(err, t.Write(os.Stdout)); err != nil {
		return err
	}
	return timeCancelling(ctx, server, func(ctx context.Context) ([]byte, error) {
		return impact(ctx, simulate.Tariffs()[len(simulate.Tariffs())-1].Text)
	})
}

// timeCancelling leaves a study at its first progress, and reads how much the server works in the next two seconds.
func timeCancelling(ctx context.Context, server *client.Client, study func(context.Context) ([]byte, error)) error {
	running, cancel := context.WithCancel(ctx)
	defer cancel()
	server.OnProgress = func(int64, int64) { cancel() }
	if _, err := study(running); err == nil {
		return errors.New("the study ended although it was cancelled")
	}
	server.OnProgress = nil
	var busySeconds [2]float64
	for i := range busySeconds {
		time.Sleep(time.Duration(2*i) * time.Second)
		metrics, err := server.Get(ctx, "/metrics", nil)
		if err != nil {
			return err
		}
		_, line, _ := bytes.Cut(metrics, []byte("\nprocess_cpu_seconds_total "))
		if _, err := fmt.Sscan(string(line), &busySeconds[i]); err != nil {
			return fmt.Errorf("reading process_cpu_seconds_total: %w", err)
		}
	}
	fmt.Printf("\nIn the 2 s after an impact was cancelled, the server worked for %.2f s\n", busySeconds[1]-busySeconds[0])
	return nil
}
