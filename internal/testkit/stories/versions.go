package stories

import (
	"encoding/json"
	"fmt"
	"maps"
	"strconv"
	"time"
)

// send writes a new event, and sometimes later versions of it. correct changes
// the fields in place to make a correction.
func (p *policy) send(kind string, fields object, at time.Time, correct func(object)) {
	// Ids soon reach two digits, where order as text and as numbers differ.
	p.lastID[kind] += p.between(1, 4)
	id := strconv.Itoa(p.lastID[kind])
	write := func(fields object) {
		e := object{"kind": kind, "policy_id": p.id, "event_id": id, "recorded_at": p.timestamp(at)}
		if maps.Copy(e, fields); p.id == "" {
			delete(e, "policy_id")
			e["event_id"] = fmt.Sprint(p.seed, "-", id)
		}
		p.write(e)
	}
	wait := func() { at = at.Add(pick(p.generator, time.Millisecond, time.Hour, 45*24*time.Hour)) }

	write(fields)
	for p.chance(12) {
		wait()
		correct(fields)
		write(fields)
	}
	if !p.chance(8) {
		return
	}
	if p.chance(60) { // otherwise the void ties with the version, and must win
		wait()
	}
	write(object{"type": "void"})
	if p.chance(40) {
		wait()
		write(fields)
	}
}

func (p *policy) write(e object) {
	line := must(json.Marshal(e))
	p.story.Events = append(p.story.Events, line)
	if p.chance(8) {
		p.story.Events = append(p.story.Events, line)
	}
}
