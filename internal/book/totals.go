package book

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"slices"

	"github.com/vigie-pricing/vigie/schemas"
	"github.com/vigie-pricing/vigie/state"
)

// totals are the sums over a fleet's vehicles, kept as the step that they take
// on each day, so that a movement changes two rows whatever the fleet's size.
//
// Every interval ends, so the steps sum to zero: the total on a day is minus
// the steps after it, and those are few for the recent days that most events
// and quotes concern.
type totals struct {
	loaded, dirty bool
	days          []dayStep
}

type dayStep struct {
	day schemas.Date
	// brief is the whole step, in the figures that every change reports.
	brief schemas.Totals
	// unsaved is the part of the step that the store does not hold yet.
	unsaved *Tally
}

func dayKey(day schemas.Date) string { return string(binary.BigEndian.AppendUint32(nil, uint32(day))) }

func corruptTotals(cause error) error {
	return fmt.Errorf("%w: a fleet's totals: %w", state.ErrCorrupt, cause)
}

func (t *totals) load(store state.Store) error {
	if t.loaded {
		return nil
	}
	t.days = nil
	var step Tally
	err := store.Scan(totalsTable, func(key, row string) error {
		if err := step.unmarshalProto(row); err != nil || len(key) != 4 {
			return corruptTotals(err)
		}
		t.days = append(t.days, dayStep{day: schemas.Date(binary.BigEndian.Uint32([]byte(key))), brief: step.Totals()})
		return nil
	})
	t.loaded = err == nil
	return err
}

func (t *totals) add(interval *schemas.Interval, times int64) {
	brief := totalsOfInterval(interval)
	for _, edge := range [...]struct {
		day   schemas.Date
		times int64
	}{{interval.From, times}, {interval.To, -times}} {
		at, found := slices.BinarySearchFunc(t.days, edge.day, func(s dayStep, day schemas.Date) int { return cmp.Compare(s.day, day) })
		if !found {
			t.days = slices.Insert(t.days, at, dayStep{day: edge.day})
		}
		step := &t.days[at]
		if step.unsaved == nil {
			step.unsaved = new(Tally)
		}
		step.unsaved.AddInterval(interval, edge.times)
		addTotals(&step.brief, &brief, edge.times)
	}
	t.dirty = true
}

func (t *totals) briefOn(day schemas.Date) (sum schemas.Totals) {
	for i := len(t.days) - 1; i >= 0 && t.days[i].day > day; i-- {
		addTotals(&sum, &t.days[i].brief, -1)
	}
	return sum
}

// addOn adds the vehicles on risk on a day to a tally.
func (t *totals) addOn(sum *Tally, store state.Store, day schemas.Date) error {
	var step Tally
	for i := len(t.days) - 1; i >= 0 && t.days[i].day > day; i-- {
		if err := t.days[i].read(&step, store); err != nil {
			return err
		}
		sum.Add(&step, -1)
	}
	return nil
}

// read gives the whole step, by cover.
func (s *dayStep) read(step *Tally, store state.Store) error {
	row, err := store.Get(totalsTable, dayKey(s.day))
	if err != nil {
		return err
	}
	if err := step.unmarshalProto(row); err != nil {
		return corruptTotals(err)
	}
	if s.unsaved != nil {
		step.Add(s.unsaved, 1)
	}
	return nil
}

func (t *totals) flush(store state.Store) error {
	var step Tally
	var row []byte
	for i := range t.days {
		if s := &t.days[i]; s.unsaved != nil {
			if err := s.read(&step, store); err != nil {
				return err
			}
			step.prune()
			row, s.unsaved = step.appendProto(row[:0]), nil
			store.Put(totalsTable, dayKey(s.day), row)
		}
	}
	t.dirty = false
	return nil
}
