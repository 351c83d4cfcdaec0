package main

import (
	"bufio"
	"context"
	"fmt"
	"net/url"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/vigie-pricing/vigie/internal/client"
	"github.com/vigie-pricing/vigie/internal/jsontree"
	"github.com/vigie-pricing/vigie/internal/simulate"
	"github.com/vigie-pricing/vigie/internal/tariff"
)

// serve runs vigie up for the length of a call.
func serve(ctx context.Context, bin string, flags []string, use func(*child, *client.Client) error) error {
	command := exec.CommandContext(ctx, filepath.Join(bin, "vigie"), append([]string{"up", "--listen", "127.0.0.1:0", "--log-level", "warn"}, flags...)...)
	output, err := command.StdoutPipe()
	if err != nil {
		return err
	}
	up, err := new(rig).start(command)
	if err != nil {
		return err
	}
	defer up.stop(ctx) //nolint:errcheck // nothing more is needed of it
	ready, err := bufio.NewReader(output).ReadString(',')
	if err != nil {
		return err
	}
	_, address, found := strings.Cut(strings.TrimSuffix(ready, ","), "http://")
	if !found {
		return fmt.Errorf("vigie up printed no address: %q", ready)
	}
	return use(up, &client.Client{URL: "http://" + address})
}

func publishTariffs(ctx context.Context, server *client.Client) error {
	for _, file := range simulate.Tariffs() {
		if _, err := server.Publish(ctx, tariff.Source{Text: string(file.Text)}, true); err != nil {
			return err
		}
	}
	return nil
}

// ask takes parameters as name, value.
func ask(ctx context.Context, server *client.Client, path string, parameters ...string) (jsontree.Value, error) {
	query := url.Values{}
	for pair := range slices.Chunk(parameters, 2) {
		query.Add(pair[0], pair[1])
	}
	body, err := server.Get(ctx, path, query)
	if err != nil || !strings.HasPrefix(path, "/v1/") {
		return jsontree.Value{}, err
	}
	return jsontree.Parse(body)
}
