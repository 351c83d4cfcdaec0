package cli

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/vigie-pricing/vigie/internal/cli/render"
	"github.com/vigie-pricing/vigie/internal/tables"
	"github.com/vigie-pricing/vigie/schemas"
)

// Quote is POST /v1/quotes.
type Quote struct {
	File          string       `arg:"" help:"A request as {\"on\": ..., \"events\": [...]}, or just its events: one, a list, or JSON Lines. A dash is standard input."`
	On            schemas.Date `placeholder:"DATE" help:"The day to compare (default: the request's, or its first event's)."`
	Target        float64      `name:"target-ap-tp" aliases:"target,target_ap_tp" placeholder:"RATIO" help:"The AP/TP to reach, in place of the product's."`
	Floor         float64      `name:"floor-ap-tp" aliases:"floor,floor_ap_tp" placeholder:"RATIO" help:"The least AP/TP to accept, in place of the product's."`
	AllowUnpriced bool         `help:"Answer even if a cover cannot be priced."`
	Explain       bool         `help:"Show every factor and step of the new price."`
	Remote
}

// Run prints the quote.
func (c *Quote) Run(ctx context.Context) error {
	request, err := readQuote(c.File)
	if err != nil {
		return err
	}
	for name, value := range map[string]any{"on": c.On, "target_ap_tp": c.Target, "floor_ap_tp": c.Floor, "allow_unpriced": c.AllowUnpriced} {
		if value != schemas.Date(0) && value != 0.0 && value != false {
			request[name] = value
		}
	}
	body, err := json.Marshal(request)
	if err == nil {
		body, err = c.client().Post(ctx, "/v1/quotes", nil, "application/json", body)
	}
	if err != nil {
		return err
	}
	return c.print(body, view{render.QuoteGrid, func(p *render.Page, v render.Value) {
		p.Quote(v)
		for _, unit := range append([]render.Value{v.Get("after", "explanation")}, v.Get("vehicles").Items...) {
			if p.Unpriced(unit); c.Explain {
				p.Explanation(unit)
			}
		}
	}})
}

// readQuote gives the members of the request that a file holds or implies.
func readQuote(path string) (map[string]any, error) {
	text, err := readText(path)
	if err != nil {
		return nil, err
	}
	var events []json.RawMessage
	for decoder := json.NewDecoder(bytes.NewReader(text)); ; {
		var value json.RawMessage
		if err := decoder.Decode(&value); errors.Is(err, io.EOF) {
			break
		} else if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
			return nil, fmt.Errorf("%s, line %d: not valid JSON: %w", path, 1+bytes.Count(text[:min(int(syntax.Offset), len(text))], []byte("\n")), err)
		} else if err != nil {
			return nil, fmt.Errorf("%s: the JSON is cut short", path)
		}
		var list []json.RawMessage
		if json.Unmarshal(value, &list) != nil {
			list = []json.RawMessage{value}
		}
		events = append(events, list...)
	}
	var members map[string]json.RawMessage
	if len(events) != 1 || json.Unmarshal(events[0], &members) != nil || members["kind"] != nil || members["type"] != nil {
		return map[string]any{"events": events}, nil
	}
	request := map[string]any{}
	for name, value := range members {
		request[name] = value
	}
	return request, nil
}

// readText reads a small file as UTF-8, however it was saved.
func readText(path string) (text []byte, err error) {
	file, err := tables.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	written := 1
	err = eachLine(file, func(line tables.Line) error {
		if line.Truncated {
			return fmt.Errorf("%s, line %d: longer than the limit of %d bytes", path, line.Number, tables.MaxLineBytes)
		}
		text, written = append(append(text, bytes.Repeat([]byte("\n"), line.Number-written)...), line.Text...), line.Number
		return nil
	})
	return text, err
}

func eachLine(file *tables.File, visit func(tables.Line) error) error {
	lines, err := file.Lines()
	for err == nil {
		var line tables.Line
		if line, err = lines.Next(); errors.Is(err, io.EOF) {
			return nil
		} else if err == nil {
			err = visit(line)
		}
	}
	return err
}
