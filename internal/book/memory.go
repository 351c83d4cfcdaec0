package book

import (
	"maps"
	"slices"
	"strings"

	"github.com/vigie-pricing/vigie/state"
)

// overlay keeps writes in memory, over a store that it only reads. That store may be nil.
type overlay struct {
	under  state.Store
	tables map[byte]map[string]string
}

func (o *overlay) Get(table byte, key string) (string, error) {
	if value, written := o.tables[table][key]; written || o.under == nil {
		return value, nil
	}
	return o.under.Get(table, key)
}

func (o *overlay) Put(table byte, key string, value []byte) {
	if o.tables == nil {
		o.tables = map[byte]map[string]string{}
	}
	if o.tables[table] == nil {
		o.tables[table] = map[string]string{}
	}
	o.tables[table][key] = string(value)
}

func (o *overlay) Scan(table byte, visit func(key, value string) error) error {
	var written []string
	for key, value := range o.tables[table] {
		if value != "" {
			written = append(written, key)
		}
	}
	slices.Sort(written)
	visitWhile := func(due func(key string) bool) error {
		for ; len(written) > 0 && due(written[0]); written = written[1:] {
			if err := visit(written[0], o.tables[table][written[0]]); err != nil {
				return err
			}
		}
		return nil
	}
	if o.under != nil {
		err := o.under.Scan(table, func(key, value string) error {
			if _, hidden := o.tables[table][key]; hidden {
				return nil
			}
			if err := visitWhile(func(earlier string) bool { return earlier < key }); err != nil {
				return err
			}
			return visit(key, value)
		})
		if err != nil {
			return err
		}
	}
	return visitWhile(func(string) bool { return true })
}

// Memory is [Stores] that keep everything in memory, for replays and tests.
type Memory map[string]*overlay

// Open gives a policy's store.
func (m Memory) Open(policyID string) (state.Store, error) {
	if m[policyID] == nil {
		m[policyID] = new(overlay)
	}
	return m[policyID], nil
}

// List gives the ids that follow after.
func (m Memory) List(after string, limit int) ([]string, error) {
	ids := slices.DeleteFunc(slices.Sorted(maps.Keys(m)), func(id string) bool { return id <= after })
	return ids[:min(limit, len(ids))], nil
}

// Compare is byte order.
func (Memory) Compare(a, b string) int { return strings.Compare(a, b) }
