package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"time"

	"github.com/vigie-pricing/vigie/internal/retry"
)

type loadBench struct {
	Setup
	Rows   []int    `default:"1000000,10000000" help:"The sizes to compare with the first."`
	Shapes []string `default:"events,periods" enum:"events,periods"`
}

var loadMappings = map[string]string{
	"events":  "fields: {type: {value: issue}, event_id: debut, ",
	"periods": "shape: periods\nfields: {",
}

const loadMapping = `kind: contract
file: {dates: day-first}
%spolicy_id: police, effective: debut, last_day: fin, product: {value: van}, recorded_at: {value: 2030-01-01}}
attributes: {zone: zone, age: {column: age, as: number}}
covers: {liability: rc, glass: bdg}`

func (b *loadBench) Run(ctx context.Context) error {
	fmt.Println("shape         rows  seconds  CPU seconds  peak MiB  time ratio  memory ratio")
	for _, shape := range b.Shapes {
		var firstSeconds, firstMiB float64
		for i, rows := range b.Rows {
			err := b.with(ctx, func(r *rig) error {
				seconds, loader, err := r.loadTable(ctx, shape, rows)
				if err != nil {
					return err
				}
				peakMiB := float64(loader.peakKiB) / 1024
				if i == 0 {
					firstSeconds, firstMiB = seconds, peakMiB
				}
				fmt.Printf("%-8s %9d %8.1f %12.1f %9.0f %11.2f %13.2f\n", shape, rows, seconds, loader.cpu().Seconds(), peakMiB, seconds/firstSeconds, peakMiB/firstMiB)
				return nil
			})
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// loadTable times vigie load until ingest has made every row durable.
func (r *rig) loadTable(ctx context.Context, shape string, rows int) (seconds float64, loader *child, err error) {
	table, mapping := filepath.Join(r.dir, "policies.csv"), filepath.Join(r.dir, "mapping.yaml")
	if err := errors.Join(writePeriods(table, rows), os.WriteFile(mapping, fmt.Appendf(nil, loadMapping, loadMappings[shape]), 0o600)); err != nil {
		return 0, nil, err
	}
	_, url, err := r.startService(ctx, "ingest")
	if err == nil {
		err = retry.Until(ctx, func(context.Context) (bool, error) { return isReady(url), nil })
	}
	start := time.Now()
	if err == nil {
		loader, err = r.start(exec.CommandContext(ctx, filepath.Join(r.Bin, "vigie"), "load", table, "--mapping", mapping, "--server", url, "--no-wait"))
	}
	if err == nil {
		err = loader.wait(ctx)
	}
	seconds = time.Since(start).Seconds()
	if logged, fault := r.records(ctx, r.PolicyEvents); err == nil && logged < int64(rows) {
		err = errors.Join(fault, fmt.Errorf("only %d of %d rows are in the log", logged, rows))
	}
	return seconds, loader, err
}

// writePeriods gives each policy two years, far apart in the file, as a French spreadsheet would save them.
func writePeriods(path string, rows int) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	out := bufio.NewWriter(file)
	fmt.Fprintln(out, "Police;Début;Fin;Zone;Âge;RC;BDG")
	for row := range rows {
		policy, year := row%(rows/2), 2023+row/(rows/2)
		fmt.Fprintf(out, "%09d;01/01/%d;31/12/%[2]d;Z%d;%d;%d,%02d;45\r\n", policy*7919%1_000_000_000, year, policy%12, 18+row%60, 300+row%700, row%100)
	}
	return errors.Join(out.Flush(), file.Close())
}
