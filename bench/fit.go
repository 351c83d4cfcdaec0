package main

import (
	"bufio"
	"context"
	_ "embed"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"time"

	"github.com/vigie-pricing/vigie/internal/calibrate"
	"github.com/vigie-pricing/vigie/internal/calibrate/source"
	"github.com/vigie-pricing/vigie/internal/glm"
	"github.com/vigie-pricing/vigie/internal/tables"
)

//go:embed peers/glum_fit.py
var glumScript string

type fitBench struct {
	Data    string `required:"" placeholder:"DIR" help:"The folder of the freMTPL2 files."`
	Python  string `default:"python3" help:"A Python that has glum."`
	Repeats int    `default:"5"`
}

func (b *fitBench) Run(ctx context.Context) error {
	data, err := b.design(ctx)
	if err != nil {
		return err
	}
	dir, err := os.MkdirTemp("", "vigie-bench")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	path := filepath.Join(dir, "design.csv")
	if err := os.WriteFile(path, designCSV(data), 0o600); err != nil {
		return err
	}
	peer := exec.CommandContext(ctx, b.Python, "-c", glumScript, path, "VehPower", "VehAge", "DrivAge", "VehBrand", "VehGas", "Region")
	ask, _ := peer.StdinPipe() // neither fails before the start
	answers, _ := peer.StdoutPipe()
	peer.Stderr = os.Stderr
	if err := peer.Start(); err != nil {
		return err
	}
	var ours, theirs []float64
	// The first round warms both up.
	for lines := bufio.NewReader(answers); len(ours) <= b.Repeats; {
		var seconds, deviance float64
		fmt.Fprintln(ask)
		if _, err := fmt.Fscanln(lines, &seconds, &deviance); err != nil {
			return fmt.Errorf("glum gave no answer: %w", err)
		}
		start := time.Now()
		model, err := glm.Fit(data, glm.Family{Law: glm.Poisson})
		if ours, theirs = append(ours, time.Since(start).Seconds()), append(theirs, seconds); err != nil {
			return err
		} else if math.Abs(model.Deviance/deviance-1) > 1e-8 {
			return fmt.Errorf("the run is void: the deviance is %f, and glum's %f", model.Deviance, deviance)
		}
	}
	ask.Close()
	own, other := middle(ours[1:]), middle(theirs[1:])
	fmt.Printf("GLM1 on %s rows; %d cores; medians of %d rounds\n\nVigie %.3f s, glum %.3f s: %.1f times as fast\n", thousands(float64(len(data.Y))), runtime.NumCPU(), b.Repeats, own, other, other/own)
	return peer.Wait()
}

// design is that of examples/fremtpl2/glm1.yaml, on its learning rows.
func (b *fitBench) design(ctx context.Context) (data glm.Data, err error) {
	text, err := os.ReadFile("examples/fremtpl2/glm1.yaml")
	if err != nil {
		return data, err
	}
	study, err := calibrate.Parse(text, nil)
	if err != nil {
		return data, err
	}
	files := source.Files{Study: study, DataDir: b.Data, Warn: func(string) {}}
	test, err := files.Test(ctx)
	if err != nil {
		return data, err
	}
	book, err := files.Book(ctx, nil, 0)
	if err != nil {
		return data, err
	}
	claims := map[int]float64{}
	for _, c := range book.Claims {
		claims[c.Period]++
	}
	var rows []int
	for row, policy := range book.Policies {
		if !test[policy] && claims[row] <= 5 {
			rows, data.Y, data.Offset = append(rows, row), append(data.Y, claims[row]), append(data.Offset, math.Log(min(book.Exposure[row], 1)))
		}
	}
	for _, c := range book.Columns {
		data.Terms = append(data.Terms, termOf(c, rows))
	}
	return data, nil
}

func termOf(c *tables.Column, rows []int) glm.Term {
	t := glm.Term{Name: c.Name}
	bounds := map[string][]float64{"VehPower": {5, 6, 7, 8, 9}, "VehAge": {6, 13}, "DrivAge": {21, 26, 31, 41, 51, 71}}[c.Name]
	for _, row := range rows {
		number, _ := strconv.ParseFloat(c.Text(row), 64) // zero for a text
		switch c.Name {
		case "Area":
			t.Values = append(t.Values, float64(c.Text(row)[0]-'A'))
		case "BonusMalus":
			t.Values = append(t.Values, min(number, 150))
		case "Density":
			t.Values = append(t.Values, math.Log(number))
		default:
			level := int(c.Codes[row]) - 1
			if bounds != nil {
				level, _ = slices.BinarySearch(bounds, number+0.5)
			}
			t.Codes, t.Levels = append(t.Codes, uint16(level)), max(t.Levels, level+1)
		}
	}
	return t
}

func designCSV(data glm.Data) []byte {
	text := []byte("claims,offset")
	for _, t := range data.Terms {
		text = fmt.Append(text, ",", t.Name)
	}
	for row, y := range data.Y {
		text = fmt.Append(text, "\n", y, ",", data.Offset[row])
		for _, t := range data.Terms {
			if t.Values != nil {
				text = fmt.Append(text, ",", t.Values[row])
			} else {
				text = fmt.Append(text, ",", t.Codes[row])
			}
		}
	}
	return text
}
