package program

import (
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/alecthomas/kong"

	"github.com/vigie-pricing/vigie/internal/yamlfile"
)

// Settings make a command's flags settable by the configuration file and by the environment, when embedded in it.
type Settings struct {
	Config string `env:"VIGIE_CONFIG" placeholder:"FILE" help:"A YAML file of these flags. VIGIE_* variables override it, and flags override both."`
}

func (Settings) isConfigured() {}

// sections hold the settings of one program. The other commands go by that of up.
var sections = []string{"up", "ingest", "pricer", "monitor"}

// resolver gives a flag that is not on the command line its value from the environment, or else from the file.
type resolver struct {
	// known has every flag that the file may set.
	known any
	names []string
	// values is nil until the file has been read.
	values map[string]yamlfile.Node
}

func (*resolver) Validate(*kong.Application) error { return nil }

func (r *resolver) Resolve(c *kong.Context, _ *kong.Path, flag *kong.Flag) (any, error) {
	command := c.Selected()
	if command == nil {
		command = c.Model.Node
	}
	if _, configured := command.Target.Addr().Interface().(interface{ isConfigured() }); !configured {
		return nil, nil
	}
	if r.values == nil {
		if err := r.read(c, command.Name); err != nil {
			return nil, settingsError{err}
		}
	}
	if !slices.Contains(r.names, flag.Name) {
		return nil, nil
	}
	for _, name := range append([]string{"VIGIE_" + strings.ToUpper(strings.ReplaceAll(flag.Name, "-", "_"))}, flag.Envs...) {
		if value := os.Getenv(name); value != "" {
			return value, nil
		}
	}
	node := r.values[flag.Name]
	var parts []string
	switch {
	case !node.Present():
		return nil, nil
	case node.IsMapping():
		for _, entry := range node.Entries() {
			parts = append(parts, entry.Name+"="+entry.Value.Text())
		}
		return kong.JoinEscaped(parts, flag.Tag.MapSep), nil
	case node.IsList():
		for _, item := range node.Items() {
			parts = append(parts, item.Text())
		}
		return kong.JoinEscaped(parts, flag.Tag.Sep), nil
	}
	return node.Text(), nil
}

// settingsError is a fault of the file, and not of the flag that happened to need it.
type settingsError struct{ error }

func (r *resolver) read(c *kong.Context, program string) error {
	r.values = map[string]yamlfile.Node{}
	for _, flag := range kong.Must(r.known, kong.Vars{"listen": ""}).Model.Flags {
		if flag.Name != "config" && flag.Name != "help" {
			r.names = append(r.names, flag.Name)
		}
	}
	flags := c.Flags()
	path, _ := c.FlagValue(flags[slices.IndexFunc(flags, func(f *kong.Flag) bool { return f.Name == "config" })]).(string)
	if path == "" {
		return nil
	}
	text, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	doc, root := yamlfile.Parse(text)
	take := func(entry yamlfile.Entry, applies bool) {
		name := strings.ReplaceAll(entry.Name, "_", "-")
		if !slices.Contains(r.names, name) {
			entry.Value.Fail("is no setting; they are named as the flags of `vigie up --help` and `pricer --help`")
		} else if applies {
			r.values[name] = entry.Value
		}
	}
	for _, entry := range root.Entries() {
		if !slices.Contains(sections, entry.Name) {
			take(entry, true)
		}
	}
	for _, entry := range root.Entries() {
		for _, own := range sectionEntries(entry) {
			take(own, entry.Name == program || entry.Name == "up" && !slices.Contains(sections, program))
		}
	}
	if err := doc.Err(); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}

func sectionEntries(entry yamlfile.Entry) []yamlfile.Entry {
	if !slices.Contains(sections, entry.Name) {
		return nil
	}
	return entry.Value.Entries()
}
