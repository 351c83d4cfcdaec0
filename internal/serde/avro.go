package serde

import (
	"cmp"
	"errors"
	"fmt"
	"maps"

	"github.com/twmb/avro"
)

func avroDecoder(text string, imports []source) (func([]byte) ([]byte, error), error) {
	var known avro.SchemaCache
	for _, imported := range imports {
		if _, err := known.Parse(imported.text); err != nil {
			return nil, fmt.Errorf("its reference %s: %w", imported.name, err)
		}
	}
	schema, err := known.Parse(text)
	if err != nil {
		return nil, err
	}
	h := avroHints(schema.Root().ExpandReferences())
	return func(payload []byte) ([]byte, error) {
		var value any
		if rest, err := schema.Decode(payload, &value); err != nil {
			return nil, fmt.Errorf("the record does not fit it: %w", err)
		} else if len(rest) > 0 {
			return nil, errors.New("the record does not fit it: bytes are left over")
		}
		return toJSON(value, h)
	}, nil
}

// avroHints of a union are those of all its branches.
func avroHints(node *avro.SchemaNode) hints {
	connectName, _ := node.Props["connect.name"].(string)
	h := hints{logical: cmp.Or(node.LogicalType, connectName), fields: map[string]hints{}}
	for i := range node.Fields {
		h.fields[node.Fields[i].Name] = avroHints(&node.Fields[i].Type)
	}
	if items := cmp.Or(node.Items, node.Values); items != nil {
		h.items = new(avroHints(items))
	}
	for i := range node.Branches {
		branch := avroHints(&node.Branches[i])
		h.logical, h.items = cmp.Or(h.logical, branch.logical), cmp.Or(h.items, branch.items)
		maps.Copy(h.fields, branch.fields)
	}
	return h
}
