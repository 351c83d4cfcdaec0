package mapping

import (
	"regexp"

	"github.com/vigie-pricing/vigie/internal/yamlfile"
)

// Topic is where a published mapping applies, and how that topic's records are laid out.
type Topic struct {
	Name string
	// Debezium says that values are change envelopes.
	Debezium bool
	// rows names a list, each item of which is a row.
	rows string
	// key is the column that a plain key stands for.
	key               string
	ignoresTombstones bool
	// formerNames give, for a field's other name, the one that the mapping uses.
	formerNames map[string]string
}

// Topic is nil for a mapping of files only.
func (m *Mapping) Topic() *Topic { return m.topic }

var topicName = regexp.MustCompile(`^[a-zA-Z0-9._-]{1,249}$`)

func (m *Mapping) parseTopic(node yamlfile.Node) {
	if !node.Present() {
		return
	}
	m.topic = &Topic{formerNames: map[string]string{}}
	t, name := m.topic, node
	if node.IsMapping() {
		f := node.Fields("name", "envelope", "rows", "key", "tombstones", "renamed")
		name, t.rows, t.key = f.Required("name"), f.Optional("rows").Text(), f.Optional("key").Text()
		// Debezium's tombstone repeats its deletion, and could come after the row is back.
		t.Debezium = f.Optional("envelope").OneOf("none", "debezium") == "debezium"
		t.ignoresTombstones = f.Optional("tombstones").OneOf("void", "ignore") == "ignore" || t.Debezium && !f.Optional("tombstones").Present()
		for _, entry := range f.Optional("renamed").Entries() {
			t.formerNames[entry.Name] = entry.Value.Text()
		}
	}
	if t.Name = name.Text(); !topicName.MatchString(t.Name) && name.Present() {
		name.Fail("%q is not a topic's name", t.Name)
	}
}
