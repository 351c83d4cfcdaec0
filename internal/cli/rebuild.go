package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/vigie-pricing/vigie/internal/cli/render"
	"github.com/vigie-pricing/vigie/internal/logcopy"
	"github.com/vigie-pricing/vigie/internal/tables"
)

// Rebuild makes the next generation.
type Rebuild struct{ Stores }

// Run needs the services stopped.
func (c *Rebuild) Run(ctx context.Context) error { return c.rebuild(ctx, nil) }

func (s *Stores) rebuild(ctx context.Context, eraser *logcopy.Eraser) error {
	defer s.close()
	from, err := s.open(ctx, stopped)
	if err != nil {
		return err
	} else if err := cmp.Or(from.Check(ctx), s.checkDatabase(ctx, from.Generation)); err != nil {
		return err
	}
	to := from.In(from.Generation+1, cmp.Or(s.Kafka.Partitions, from.Partitions))
	counts, err := logcopy.NextGeneration(ctx, from, to, eraser)
	if err == nil && eraser == nil {
		err = note(ctx, to, "rebuilt the book as generation %d, in %d partitions", to.Generation, to.Partitions)
	} else if err == nil {
		// The alerts topic has no generation, and repeats what the alerts said.
		err = cmp.Or(note(ctx, to, "erased identifiers in %s, as generation %d", render.Count(eraser.Events, "event"), to.Generation), to.Delete(ctx, to.Alerts))
	}
	if err != nil {
		return fmt.Errorf("%w\ngeneration %d is still in use", err, from.Generation)
	} else if err := s.switchTo(ctx, to); err != nil {
		return err
	}
	fmt.Printf("Generation %d has %s, in %s. The old one is dropped.\nStart Vigie: it prices them again, and results now go to the topic %s.\n",
		to.Generation, describeCounts(counts), render.Count(int(to.Partitions), "partition"), to.Prices)
	return nil
}

// Erase makes the next generation without some identifiers.
type Erase struct {
	File      string   `arg:"" help:"A table with any of the columns policy_id, client_id, claim_id, plate and vin."`
	Attribute []string `placeholder:"NAME" help:"Also blank this attribute, such as a name, on the events concerned. It may repeat."`
	Stores
}

// Run needs the services stopped.
func (c *Erase) Run(ctx context.Context) error {
	list, eraser, listed := Written{}.frame(c.File), &logcopy.Eraser{Attributes: c.Attribute}, 0
	if err := list.ReadFile(ctx, nil, logcopy.Fields); err != nil {
		return err
	}
	for _, field := range logcopy.Fields {
		for _, text := range slices.DeleteFunc(tables.Cells(list, field, false, tables.Notation.Text), func(text string) bool { return text == "" }) {
			eraser.List(field, norm.NFC.String(text))
			listed++
		}
	}
	if listed == 0 {
		return errors.New(c.File + ": there is no identifier under any of the columns " + strings.Join(logcopy.Fields, ", "))
	} else if err := c.rebuild(ctx, eraser); err != nil {
		return err
	}
	fmt.Printf("Identifiers were replaced in %s, and %s dropped.\n", render.Count(eraser.Events, "event"), render.Count(eraser.Rejects, "reject"))
	fmt.Println("Not reached: the source topics, backups, exports, other pricers' folders until they start, and what other systems have read.")
	if missed := eraser.Missed(); len(missed) > 0 {
		return fmt.Errorf("no event had %s", strings.Join(missed[:min(len(missed), mostShown)], ", "))
	}
	return nil
}
