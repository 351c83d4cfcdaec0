package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"strings"
	"syscall"
	"time"

	"github.com/vigie-pricing/vigie/internal/access"
	"github.com/vigie-pricing/vigie/internal/certificates"
	"github.com/vigie-pricing/vigie/internal/cli/render"
	"github.com/vigie-pricing/vigie/internal/client"
	"github.com/vigie-pricing/vigie/internal/cluster"
	"github.com/vigie-pricing/vigie/internal/embedded"
	"github.com/vigie-pricing/vigie/internal/monitor"
	"github.com/vigie-pricing/vigie/internal/serde"
	"github.com/vigie-pricing/vigie/internal/service"
	"github.com/vigie-pricing/vigie/internal/warehouse"
)

// Doctor tries the settings that the services are given, and changes nothing.
type Doctor struct {
	service.Common
	service.Folder
	ClickHouse warehouse.Config `embed:"" group:"ClickHouse"`
	Remote

	findings   []finding
	generation int
	lineage    string
}

type finding struct {
	Status  string `json:"status"`
	Subject string `json:"subject"`
	Detail  string `json:"detail"`
}

// caution is a finding that stops nothing.
type caution struct{ error }

func cautionf(format string, args ...any) error { return caution{fmt.Errorf(format, args...)} }

// Run fails if any check does.
func (c *Doctor) Run(ctx context.Context) error {
	failed := 0
	check := func(subject string, applies bool, try func(context.Context) (string, error)) {
		if !applies {
			return
		}
		ctx, cancel := context.WithTimeout(ctx, 10*time.Second)
		defer cancel()
		switch detail, err := try(ctx); {
		case errors.As(err, new(caution)):
			c.findings = append(c.findings, finding{"warning", subject, err.Error()})
		case err != nil:
			c.findings, failed = append(c.findings, finding{"failed", subject, err.Error()}), failed+1
		default:
			c.findings = append(c.findings, finding{"ok", subject, detail})
		}
	}
	c.generation = 1
	check("access", true, c.access)
	for _, own := range []struct {
		subject string
		certificates.Files
	}{{"certificate", c.TLS}, {"certificate for Kafka", c.Kafka.Security.Files}, {"certificate for ClickHouse", c.ClickHouse.TLS}} {
		check(own.subject, own.Cert != "", func(context.Context) (string, error) { return checkCertificate(own.Files) })
	}
	check("data folder", len(c.Kafka.Brokers) == 0 || c.ClickHouse.DSN == "", c.folder)
	check("Kafka", true, c.kafka)
	check("ClickHouse", true, c.clickHouse)
	check("schema registry", len(c.Registry.SchemaRegistry) > 0, func(ctx context.Context) (string, error) { return "it answers", serde.Check(ctx, c.Registry) })
	check("server", true, c.server)
	v := listView("findings", "", "status", "subject", "detail")
	if err := c.printValue(map[string]any{"findings": c.findings}, v); err != nil || failed == 0 {
		return err
	}
	return fmt.Errorf("%s failed", render.Count(failed, "check"))
}

func (c *Doctor) access(ctx context.Context) (string, error) {
	guard, address, err := c.Guard(slog.Default())
	switch {
	case err != nil:
		return "", err
	case !c.Access.Enabled():
		return "open to whoever can reach " + c.Listen + " on this machine", nil
	case guard.Check(ctx) != nil:
		return "", guard.Check(ctx)
	case !address.IP.IsLoopback() && c.TLS.Cert == "":
		return "", cautionf("tokens cross the network in clear, unless a proxy or a mesh does TLS")
	}
	return "callers must say who they are", nil
}

func checkCertificate(files certificates.Files) (string, error) {
	const notice = 30 * 24 * time.Hour
	expiry, err := files.Expiry()
	switch left := time.Until(expiry); {
	case err != nil:
		return "", err
	case left <= 0:
		return "", fmt.Errorf("%s expired on %s", files.Cert, expiry.Format(time.DateOnly))
	case left < notice:
		return "", cautionf("%s expires on %s", files.Cert, expiry.Format(time.DateOnly))
	}
	return "valid until " + expiry.Format(time.DateOnly), nil
}

func (c *Doctor) folder(context.Context) (string, error) {
	const leastFreeGiB = 5
	info, err := os.Stat(c.Data)
	if errors.Is(err, os.ErrNotExist) {
		return c.Data + " does not exist yet; vigie up will make it", nil
	}
	var disk syscall.Statfs_t
	if err = cmp.Or(err, syscall.Statfs(c.Data, &disk)); err != nil {
		return "", err
	}
	freeGiB := float64(disk.Bavail) * float64(disk.Bsize) / (1 << 30)
	if freeGiB < leastFreeGiB {
		return "", cautionf("the disk of %s has only %.1f GiB free", c.Data, freeGiB)
	} else if info.Mode().Perm()&0o022 != 0 {
		return "", cautionf("other users can write to %s; run chmod 700 on it", c.Data)
	}
	return fmt.Sprintf("%s, with %.0f GiB free", c.Data, freeGiB), nil
}

func (c *Doctor) kafka(ctx context.Context) (string, error) {
	config, isOutside := c.Kafka, len(c.Kafka.Brokers) > 0
	if !isOutside && c.FindBroker(&config) != nil {
		return "embedded, and not running", nil
	}
	kafka, err := cluster.Open(config)
	if err != nil {
		return "", err
	}
	defer kafka.Close()
	if err := kafka.Client.Ping(ctx); err != nil && !isOutside {
		return "", cautionf("embedded, and not running: vigie up did not stop cleanly")
	} else if err = cmp.Or(err, kafka.FindGeneration(ctx)); err != nil {
		return "", fmt.Errorf("%s: %w", strings.Join(config.Brokers, ", "), err)
	} else if err := kafka.Check(ctx); errors.Is(err, cluster.ErrNoTopics) {
		return "it answers, and the first service will make the topics", nil
	} else if err != nil {
		return "", err
	}
	c.generation, c.lineage = kafka.Generation, kafka.Lineage
	if weakness, err := kafka.Weakness(ctx); err != nil {
		return "", err
	} else if weakness != "" && isOutside {
		return "", cautionf("%s", weakness)
	}
	return fmt.Sprintf("generation %d, in %s", kafka.Generation, render.Count(int(kafka.Partitions), "partition")), nil
}

func (c *Doctor) clickHouse(ctx context.Context) (string, error) {
	if c.ClickHouse.DSN == "" {
		return embedded.CheckLibrary(c.ChdbLibrary)
	}
	store, err := warehouse.Open(c.ClickHouse, c.generation)
	if err != nil {
		return "", err
	}
	defer store.Close()
	return store.Check(ctx, c.lineage)
}

func (c *Doctor) server(ctx context.Context) (string, error) {
	server := c.client()
	server.OnWait = nil
	caller, err := client.Decode[access.Caller](server.Get(ctx, "/v1/caller", nil))
	if err != nil {
		return "", caution{err}
	}
	status, err := client.Decode[monitor.Status](server.Get(ctx, "/v1/status", nil))
	rejects, fault := client.Decode[struct{ Count int }](server.Get(ctx, "/v1/rejects", query("limit", 1)))
	switch {
	case cmp.Or(err, fault) != nil:
		return "", cmp.Or(err, fault)
	case rejects.Count > 0:
		return "", cautionf("it has %s; see `vigie rejects`", render.Count(rejects.Count, "reject"))
	}
	return fmt.Sprintf("ready, %s behind; you are %s %v", render.Count(int(status.Unread+status.Pending), "record"), caller.Name, caller.Roles), nil
}
