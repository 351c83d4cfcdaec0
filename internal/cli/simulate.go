package cli

import (
	"bufio"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"time"

	"github.com/vigie-pricing/vigie/internal/program"
	"github.com/vigie-pricing/vigie/internal/simulate"
	"github.com/vigie-pricing/vigie/schemas"
)

// Simulate writes a simulated book.
type Simulate struct {
	Policies int          `default:"10000" help:"About how many policies are in force at any time."`
	Years    int          `default:"3" help:"The length of the history."`
	Until    schemas.Date `placeholder:"DATE" help:"The day before which it stops (default: today)."`
	Seed     uint64       `default:"1" help:"The same seed and flags give the same events."`
	Plant    []string     `sep:"none" placeholder:"SIGNAL:PRODUCT:SEGMENT:DATE:FACTOR" help:"A deterioration, such as frequency:van:zone=north:2025-06-01:1.5. It may repeat."`
	Tariffs  string       `placeholder:"DIR" help:"A folder in which to write the book's technical tariffs."`
	Truth    string       `placeholder:"FILE" help:"A file in which to write what really happened, as JSON."`
	Out      string       `placeholder:"FILE" help:"A file for the events (default: standard output)."`
}

// Run writes JSON Lines.
func (c *Simulate) Run(ctx context.Context) error {
	if c.Years < 1 || c.Years > 50 {
		return program.Usage("--years must be from 1 to 50")
	}
	until := cmp.Or(c.Until, schemas.DateOf(time.Now()))
	config := simulate.Config{Seed: c.Seed, Policies: c.Policies, From: until.AddYears(-c.Years)}
	for _, text := range c.Plant {
		planted, err := simulate.ParseDeterioration(text)
		if err != nil {
			return program.Usage("--plant: %v", err)
		}
		config.Deteriorations = append(config.Deteriorations, planted)
	}
	book, err := simulate.New(config)
	if err != nil {
		return program.Usage("%v", err)
	}
	if c.Tariffs != "" {
		err = os.MkdirAll(c.Tariffs, 0o777)
		for _, file := range simulate.Tariffs() {
			err = cmp.Or(err, os.WriteFile(filepath.Join(c.Tariffs, file.Name), file.Text, 0o666))
		}
		if err != nil {
			return err
		}
	}
	err = writeTo(c.Out, func(out *bufio.Writer) error {
		for event := range book.Until(until.Time()) {
			if _, err := out.Write(append(event.AppendJSON(out.AvailableBuffer()), '\n')); err != nil || ctx.Err() != nil {
				return cmp.Or(err, ctx.Err())
			}
		}
		return nil
	})
	if err != nil || c.Truth == "" {
		return err
	}
	truth := book.Truth()
	truth.Effects = book.Effects()
	return writeTo(c.Truth, func(out *bufio.Writer) error {
		encoder := json.NewEncoder(out)
		encoder.SetIndent("", "  ")
		return encoder.Encode(truth)
	})
}

// writeTo writes to standard output when there is no path. A file takes its
// name only once it is whole, so it may also be the input.
func writeTo(path string, write func(*bufio.Writer) error) (err error) {
	file := os.Stdout
	if info, statErr := os.Lstat(path); statErr == nil && !info.Mode().IsRegular() {
		// A pipe or a device cannot be replaced.
		if file, err = os.OpenFile(path, os.O_WRONLY|os.O_TRUNC, 0); err != nil {
			return err
		}
		defer func() { err = errors.Join(err, file.Close()) }()
	} else if path != "" && path != "-" {
		if file, err = os.Create(path + ".partial"); err != nil {
			return inFile(path, errors.Unwrap(err))
		}
		defer func() {
			if err = errors.Join(err, file.Close()); err == nil {
				err = os.Rename(file.Name(), path)
			} else {
				_ = os.Remove(file.Name()) // the first error is the one to report
			}
		}()
	}
	out := bufio.NewWriterSize(file, 64<<10)
	if err := write(out); err != nil {
		return err
	}
	return out.Flush()
}
