package streams

import (
	"fmt"
	"log/slog"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// Whatever is cached, written back or evicted, rows must read as a plain map does.
func TestRowsAgreeWithAMap(t *testing.T) {
	db := must(openDisk(t.TempDir(), "test", slog.Default(), func(err error) { t.Error(err) }))
	defer db.Close()
	random := rand.New(rand.NewPCG(1, 2))
	p, model := must(openPartition(db, 3, "out")), map[string]map[string]string{}
	defer func() { must(0, p.cache.closeIterator()) }()
	for step := range 60_000 {
		// The keys are prefixes of one another, and a few have many rows.
		number := random.IntN(1 + random.IntN(300))
		key, table, rowKey := strings.Repeat("k", number%3)+fmt.Sprint(number), byte('a'+random.IntN(3)*64), fmt.Sprint(random.IntN(2+200/(1+number)))
		rows := must(p.Rows(key))
		if model[key] == nil {
			model[key] = map[string]string{}
		}
		name := string([]byte{table}) + rowKey
		switch action := random.IntN(1000); {
		case action < 450:
			value := strings.Repeat(fmt.Sprint(step), random.IntN(20))
			rows.Put(table, rowKey, []byte(value))
			if model[key][name] = value; value == "" {
				delete(model[key], name)
			}
		case action < 900:
			if got := must(rows.Get(table, rowKey)); got != model[key][name] {
				t.Fatalf("step %d: %s/%q is %q, want %q", step, key, name, got, model[key][name])
			}
		case action < 995:
			var got, want []string
			must(0, rows.Scan(table, func(key, value string) error {
				got = append(got, key, value)
				return nil
			}))
			for _, name := range slices.Sorted(maps.Keys(model[key])) {
				if name[0] == table {
					want = append(want, name[1:], model[key][name])
				}
			}
			if !slices.Equal(got, want) {
				t.Fatalf("step %d: %s has %q, want %q", step, key, got, want)
			}
		default:
			must(0, p.cache.writeBack(int64(step)))
			p.cache.evict(random.IntN(p.cache.bytes))
			bytes := 0
			for _, cached := range p.cache.queue {
				bytes += cached.bytes()
			}
			want := slices.DeleteFunc(slices.Sorted(maps.Keys(model)), func(other string) bool { return other <= key || len(model[other]) == 0 })
			if got := must(p.Keys(key, 10)); !slices.Equal(got, want[:min(len(want), 10)]) || bytes != p.cache.bytes {
				t.Fatalf("step %d: after %s come %q; the cache counts %d of %d bytes", step, key, got, p.cache.bytes, bytes)
			}
		}
	}
}
