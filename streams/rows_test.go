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
	options := &Options{Dir: t.TempDir(), Log: slog.Default()}
	open := func() *Partition { return must(openPartition(options, 3, func(err error) { t.Error(err) })) }
	random := rand.New(rand.NewPCG(1, 2))
	p, model, spread := open(), map[string]map[string]string{}, map[string]bool{}
	defer func() { must(0, p.cache.disk.Close()) }()
	for step := range 60_000 {
		// The keys are prefixes of one another, and a few have many rows.
		number := random.IntN(1 + random.IntN(300))
		key, table, rowKey := strings.Repeat("k", number%3)+fmt.Sprint(number), byte('a'+random.IntN(3)*64), fmt.Sprint(random.IntN(2+400/(1+number)))
		rows := must(p.Rows(key))
		if model[key] == nil {
			model[key] = map[string]string{}
		}
		name := string([]byte{table}) + rowKey
		switch action := random.IntN(1000); {
		case action < 450:
			value := strings.Repeat(fmt.Sprint(step), random.IntN(20))
			rows.Put(table, rowKey, []byte(value))
			spread[key] = len(rows.spread) > 0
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
			if p.cache.evict(random.IntN(p.cache.bytes)); action == 999 {
				must(0, p.cache.disk.Close())
				p = open()
			}
			got := must(p.Keys(key, 10))
			bytes := 0
			for _, cached := range p.cache.queue {
				bytes += cached.bytes()
			}
			want := slices.DeleteFunc(slices.SortedFunc(maps.Keys(model), CompareKeys), func(other string) bool {
				return CompareKeys(other, key) <= 0 || len(model[other]) == 0 && !spread[other]
			})
			if !slices.Equal(got, want[:min(len(want), 10)]) || bytes != p.cache.bytes {
				t.Fatalf("step %d: after %s come %q; the cache counts %d of %d bytes", step, key, got, p.cache.bytes, bytes)
			}
		}
	}
}

func TestARowOfALargeKeyTakesTwoSmallPages(t *testing.T) {
	p := must(openPartition(&Options{Dir: t.TempDir()}, 0, func(err error) { t.Error(err) }))
	defer p.cache.disk.Close()
	for i := range 50_000 {
		must(p.Rows("fleet")).Put('p', fmt.Sprint(i), []byte(strings.Repeat("x", 100)+fmt.Sprint(i)))
	}
	must(0, p.cache.writeBack(1))
	for i := 0; i < 50_000; i += 499 {
		p.cache.evict(0)
		if got := must(must(p.Rows("fleet")).Get('p', fmt.Sprint(i))); got[100:] != fmt.Sprint(i) || len(p.cache.queue) != 2 || p.cache.bytes > 4096 {
			t.Fatalf("row %d is %q, and took %d pages of %d bytes", i, got, len(p.cache.queue), p.cache.bytes)
		}
	}
}

func TestKeysOfOneHashStayApart(t *testing.T) {
	var keys []string
	for i, seen := 0, map[uint32]string{}; keys == nil; i++ {
		key := fmt.Sprint("P", i)
		if hash := nameOf(key, ofKey).Hash; seen[hash] != "" {
			keys = []string{seen[hash], key}
		} else {
			seen[hash] = key
		}
	}
	p := must(openPartition(&Options{Dir: t.TempDir()}, 0, func(err error) { t.Error(err) }))
	defer p.cache.disk.Close()
	for round := range 4 {
		for _, key := range keys {
			rows := must(p.Rows(key))
			if got := must(rows.Get('a', "")); got != strings.Repeat(key, round) {
				t.Fatalf("in round %d, %s has %q", round, key, got)
			}
			rows.Put('a', "", []byte(strings.Repeat(key, round+1)))
		}
		must(0, p.cache.writeBack(1))
		p.cache.evict(p.cache.bytes * (round % 2) / 2)
	}
	if slices.Sort(keys); !slices.Equal(must(p.Keys("", 5)), keys) || !slices.Equal(must(p.Keys(keys[0], 5)), keys[1:]) {
		t.Errorf("%q are listed as %q", keys, must(p.Keys("", 5)))
	}
}

// Stored pages are found by this hash. XXH64 of "a" is d24ec4f1a98c6e5b.
func TestTheHashIsFixed(t *testing.T) {
	if hash, number := nameOf("a", ofKey).Hash, pageNumber("a", 256); hash != 0xd24ec4f0 || number != 0x5b {
		t.Errorf("the hash is %x, and the page %x", hash, number)
	}
}
