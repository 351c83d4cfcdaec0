package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"time"

	"github.com/vigie-pricing/vigie/internal/cli/render"
	"github.com/vigie-pricing/vigie/internal/logcopy"
)

// Backup saves the record.
type Backup struct {
	File string `arg:"" help:"The file to write. One that is there is replaced once the new one is whole."`
	Topics
}

func describeCounts(c logcopy.Counts) string {
	return fmt.Sprintf("%s of the log, %s and %s", render.Count(int(c.Log), "record"), render.Count(int(c.Publications), "publication"), render.Count(int(c.Rejects), "reject"))
}

// Run works beside running services.
func (c *Backup) Run(ctx context.Context) error {
	defer c.close()
	kafka, err := c.open(ctx, mayRun)
	if err == nil {
		err = kafka.Check(ctx)
	}
	if err != nil {
		return err
	}
	file, err := os.CreateTemp(filepath.Dir(c.File), filepath.Base(c.File)+".*.partial")
	if err != nil {
		return err
	}
	defer os.Remove(file.Name())
	counts, err := logcopy.Backup(ctx, kafka, file)
	if err = errors.Join(err, file.Sync(), file.Close()); err != nil {
		return err
	} else if err := os.Rename(file.Name(), c.File); err != nil {
		return err
	}
	fmt.Printf("Saved %s in %s.\n", describeCounts(counts), c.File)
	return nil
}

// Restore brings a backup back.
type Restore struct {
	File    string `arg:"" help:"What vigie backup wrote."`
	Check   bool   `help:"Only read the file through."`
	Replace bool   `help:"Drop the data that is there."`
	Stores
}

// Run changes nothing unless the whole file is sound.
func (c *Restore) Run(ctx context.Context) error {
	file, err := os.Open(c.File)
	if err != nil {
		return err
	}
	defer file.Close()
	header, err := logcopy.Verify(file)
	if err != nil {
		return inFile(c.File, err)
	} else if c.Check {
		fmt.Printf("%s is sound: %s, as of %s.\n", c.File, render.Count(int(header.Records), "record"), header.TakenAt.Format(time.RFC3339))
		return nil
	} else if _, err := file.Seek(0, io.SeekStart); err != nil {
		return err
	}
	defer c.close()
	kafka, err := c.open(ctx, stoppedOrNew)
	if err != nil {
		return err
	}
	to := kafka.In(kafka.Generation, header.Partitions)
	// Topics that exist are left as they are until the next generation is whole.
	replaces, err := kafka.HasTopics(ctx)
	if err != nil {
		return err
	}
	if replaces && !c.Replace {
		return errors.New("Vigie has run here already; restore somewhere new, or add --replace to drop what is here") //nolint:staticcheck // a proper name
	} else if replaces {
		to, err = kafka.In(kafka.Generation+1, header.Partitions), c.checkDatabase(ctx, kafka.Generation)
	}
	if err != nil {
		return err
	}
	counts, err := logcopy.Restore(ctx, to, file)
	if err == nil {
		err = note(ctx, to, "restored the backup of %s", header.TakenAt.Format(time.RFC3339))
	}
	if err == nil && replaces {
		err = c.switchTo(ctx, to)
	}
	if err == nil {
		fmt.Printf("Restored %s, as of %s. Start Vigie: it prices them again.\n", describeCounts(counts), header.TakenAt.Format(time.RFC3339))
	}
	return err
}
