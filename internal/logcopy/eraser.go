package logcopy

import (
	"cmp"
	"context"
	"crypto/rand"
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/twmb/franz-go/pkg/kgo"

	"github.com/vigie-pricing/vigie/internal/cluster"
	"github.com/vigie-pricing/vigie/internal/records"
	"github.com/vigie-pricing/vigie/internal/tariff"
	"github.com/vigie-pricing/vigie/schemas"
)

// Fields are those whose identifiers can be erased.
var Fields = []string{"policy_id", "client_id", "claim_id", "plate", "vin"}

// Eraser replaces identifiers by random ones, and keeps no way back. The nil Eraser changes nothing.
type Eraser struct {
	// Attributes are blanked on every event of an erased policy, client, claim or vehicle.
	Attributes []string
	// Events and Rejects count those changed, and those dropped.
	Events, Rejects int

	listed map[identifier]*pseudonym
	// concerned are the policies that are listed, or that a listed client has held.
	concerned map[string]bool
	// longestWords is the most runs of letters and digits in a listed identifier. byLetters has each without its other characters.
	longestWords int
	byLetters    map[string]*pseudonym
}

type identifier struct{ field, text string }

type pseudonym struct {
	text  string
	found bool
}

func identifierOf(field, text string) identifier {
	if field == "plate" || field == "vin" {
		text = schemas.NormalizePlate(text)
	}
	return identifier{field, text}
}

var word = regexp.MustCompile(`[\pL\pN]+`)

// List adds an identifier to erase.
func (e *Eraser) List(field, text string) {
	if e.listed == nil {
		e.listed, e.concerned, e.byLetters = map[identifier]*pseudonym{}, map[string]bool{}, map[string]*pseudonym{}
	}
	id, words := identifierOf(field, text), word.FindAllString(strings.ToUpper(text), -1)
	e.listed[id] = cmp.Or(e.listed[id], &pseudonym{text: "ERASED" + rand.Text()[:16]})
	const plateWords = 4 // as in AB-123-CD, however it was listed
	e.byLetters[strings.Join(words, "")], e.longestWords = e.listed[id], max(e.longestWords, len(words), plateWords)
}

// Missed are the listed identifiers that no event has.
func (e *Eraser) Missed() (missed []string) {
	for id, p := range e.listed {
		if !p.found {
			missed = append(missed, id.field+" "+id.text)
		}
	}
	slices.Sort(missed)
	return missed
}

// survey finds the clients' policies, and refuses to blank what a price or a cost rests on.
func (e *Eraser) survey(ctx context.Context, c *cluster.Cluster, ends cluster.Offsets) error {
	rated := []string{"category", "legal_interest", schemas.AnnuityAmount, schemas.AnnuityBorn, schemas.AnnuityUntilAge}
	err := each(ctx, c, cluster.Partition{Topic: c.Control}, ends, func(r *kgo.Record) error {
		if control, _ := records.DecodeControl(string(r.Value)); control.Kind == records.KindTariff { // a stray record has no kind
			version, err := new(tariff.Library).Version(r.Offset+1, control.Body)
			if err != nil {
				return err
			}
			rated = append(rated, version.Attributes()...)
		}
		return nil
	})
	for _, name := range e.Attributes {
		if slices.Contains(rated, name) {
			return fmt.Errorf("prices or costs rest on the attribute %s, so blanking it would change the totals", name)
		}
	}
	for id := int32(0); id < c.Partitions && err == nil; id++ {
		err = each(ctx, c, cluster.Partition{Topic: c.PolicyEvents, ID: id}, ends, func(r *kgo.Record) error {
			var event schemas.Event
			entry, err := records.DecodeEntry(string(r.Value))
			if err = cmp.Or(err, event.UnmarshalProto(entry.Event)); e.listed[identifier{"policy_id", event.PolicyID}] != nil || e.listed[identifier{"client_id", event.ClientID}] != nil {
				e.concerned[strings.Clone(event.PolicyID)] = true
			}
			return err
		})
	}
	return err
}

func (e *Eraser) replace(field string, text *string) bool {
	p := e.listed[identifierOf(field, *text)]
	if p != nil {
		*text, p.found = p.text, true
	}
	return p != nil
}

func (e *Eraser) event(event *schemas.Event) error {
	if e == nil {
		return nil
	}
	before, concerned := string(event.AppendProto(nil)), e.concerned[event.PolicyID]
	// A void has only its ids, so these must be judged with nothing else.
	inKeys := []string{"plate", "vin"}
	if concerned {
		inKeys = append(inKeys, "policy_id", "client_id")
	}
	if event.Kind == schemas.KindClaim {
		inKeys = append(inKeys, "claim_id")
	}
	for i, text := range []*string{&event.PolicyID, &event.ClientID, &event.ClaimID, &event.Plate, &event.VIN} {
		concerned = e.replace(Fields[i], text) || concerned
	}
	for _, key := range []*string{&event.EventID, &event.ClaimID} {
		parts := strings.Split(*key, "|")
		for i := range parts {
			if slices.ContainsFunc(inKeys, func(field string) bool { return e.replace(field, &parts[i]) }) {
				concerned = true
			}
		}
		*key = strings.Join(parts, "|")
	}
	for i, a := range event.Attributes {
		if concerned && a.Value != "" && slices.Contains(e.Attributes, a.Name) {
			event.Attributes[i].Value = "erased"
		}
	}
	if string(event.AppendProto(nil)) == before {
		return nil
	}
	e.Events++
	return event.Normalize()
}

// inText replaces each identifier that stands as whole words, whatever its case and punctuation.
func (e *Eraser) inText(text string) string {
	var out strings.Builder
	words, done := word.FindAllStringIndex(text, -1), 0
	for i := 0; i < len(words); i++ {
		letters := ""
		for j := i; j < min(len(words), i+e.longestWords); j++ {
			if letters += strings.ToUpper(text[words[j][0]:words[j][1]]); e.byLetters[letters] != nil {
				out.WriteString(text[done:words[i][0]] + e.byLetters[letters].text)
				i, done = j, words[j][1]
				break
			}
		}
	}
	return out.String() + text[done:]
}

// drops is true of a reject that names an identifier. In a binary record words have no edges, so any trace of one counts.
func (e *Eraser) drops(value []byte) bool {
	if e == nil {
		return false
	}
	reject := schemas.Reject{Record: value}
	_ = json.Unmarshal(value, &reject) // a stray record is taken as it is
	text := strings.Join([]string{reject.Source, reject.Field, reject.Reason, string(reject.Key), string(reject.Record)}, " ")
	named := e.inText(text) != text
	if strings.Contains(text, "\x00") {
		letters := strings.Join(word.FindAllString(strings.ToUpper(text), -1), "")
		for listed := range e.byLetters {
			named = named || strings.Contains(letters, listed)
		}
	}
	if named {
		e.Rejects++
	}
	return named
}

func (e *Eraser) control(c records.Control) records.Control {
	var body any
	decoder := json.NewDecoder(strings.NewReader(c.Body))
	if decoder.UseNumber(); e != nil && (c.Kind == records.KindAlert || c.Kind == records.KindScenario) && decoder.Decode(&body) == nil {
		encoded, _ := json.Marshal(e.inJSON(body, "")) // it was JSON
		c.Body = string(encoded)
	}
	return c
}

// inJSON goes by the name of the member, as a date or a level may well look like an identifier.
func (e *Eraser) inJSON(value any, name string) any {
	switch v := value.(type) {
	case map[string]any:
		for member := range v {
			v[member] = e.inJSON(v[member], member)
		}
	case []any:
		for i := range v {
			v[i] = e.inJSON(v[i], name)
		}
	case string:
		if slices.Contains(Fields, name) || name == "summary" || name == "note" || name == "where" {
			return e.inText(v)
		}
	}
	return value
}
