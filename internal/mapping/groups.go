package mapping

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"github.com/vigie-pricing/vigie/internal/tables"
	"github.com/vigie-pricing/vigie/internal/wire"
	"github.com/vigie-pricing/vigie/schemas"
)

// maxPolicyRows bounds the memory that one policy takes.
const maxPolicyRows = 100_000

// groups gathers the rows of every file by policy.
type groups struct {
	sorter sorter
	loads  []*load
	record []byte
	// latest is when the extract was made, as far as its rows say.
	latest schemas.Instant
}

// groupedRow is a row as it is sorted. One that was rejected has no event.
type groupedRow struct {
	draft
	load         *load
	line, origin int
	text         string
}

// add keeps a row's text too, as another row of its policy may yet have it rejected.
func (g *groups) add(l *load, row tables.Row, policyID string, e *draft) error {
	b := inOrder.AppendUint64(inOrder.AppendUint64(append(append(g.record[:0], policyID...), 0), uint64(len(g.loads)-1)), uint64(row.Line))
	if e != nil {
		var start int
		b, start = wire.Begin(b, 1)
		b = wire.Int(wire.String(wire.String(wire.Int(wire.End(e.AppendProto(b), start), 2, e.termStart), 3, e.code), 4, l.rows.Text(row)), 5, row.Origin)
		g.latest = max(g.latest, e.RecordedAt)
	}
	g.record = b
	return g.sorter.add(b)
}

func (g *groups) decode(record string) (policyID string, row *groupedRow, err error) {
	policyID, record, _ = strings.Cut(record, "\x00")
	row = &groupedRow{load: g.loads[inOrder.Uint64([]byte(record[:8]))], line: int(inOrder.Uint64([]byte(record[8:16])))}
	row.place = fmt.Sprintf("line %d of %s", row.line, row.load.file.Name())
	r := wire.Read(record[16:])
	for r.Next() {
		switch r.Field {
		case 1:
			r.Check(row.UnmarshalProto(r.Text()))
		case 2:
			row.termStart = schemas.Date(r.Int())
		case 3:
			row.code = r.Text()
		case 4:
			row.text = r.Text()
		case 5:
			row.origin = int(r.Int())
		}
	}
	return policyID, row, r.Err()
}

// send makes each policy's events.
func (g *groups) send(ctx context.Context) error {
	err := g.sorter.finish()
	var current string
	var rows []*groupedRow
	for err == nil {
		var record []byte
		if record, err = g.sorter.next(); record == nil {
			break
		}
		policyID, row, fault := g.decode(string(record))
		if err = cmp.Or(fault, ctx.Err()); err == nil && policyID != current {
			err, rows, current = g.sendPolicy(rows), rows[:0], policyID
		}
		if rows = append(rows, row); len(rows) > maxPolicyRows {
			err = fmt.Errorf("policy %s has more than the limit of %d rows; is policy_id the right column?", tables.Quote(policyID), maxPolicyRows)
		}
	}
	if err != nil {
		return err
	}
	return g.sendPolicy(rows)
}

// sendPolicy sends all of a policy or none: without one of its rows, the others would tell a false story.
func (g *groups) sendPolicy(rows []*groupedRow) (err error) {
	if len(rows) == 0 {
		return nil
	}
	var fault error
	drafts, first := make([]*draft, len(rows)), rows[0].load
	for i, row := range rows {
		if drafts[i] = &row.draft; row.Kind == 0 && fault == nil {
			fault = fmt.Errorf("held back with the rest of its policy, as %s is rejected", row.place)
		}
	}
	var events []*schemas.Event
	if fault == nil {
		events, fault = first.mapping.combine(drafts, schemas.DateOf(g.latest.Time()), func(row, by *draft) {
			if first.summary.Replaced++; !first.mapping.expectsRepeats {
				first.sink.Warn(fmt.Sprintf("%s and %s are the same period or event of policy %s; the second stands", row.place, by.place, tables.Quote(row.PolicyID)))
			}
		})
	}
	for _, row := range rows {
		if fault != nil && row.Kind != 0 && err == nil {
			err = row.load.rejectText(tables.Row{Line: row.line, Origin: row.origin}, row.text, &rowFault{err: fault})
		}
	}
	for i := 0; i < len(events) && err == nil; i++ {
		err = first.sink.Event(events[i], rows[0].line)
	}
	return err
}
