// Package schemas defines what enters and leaves Vigie: events, results and
// their encodings.
//
// A producer builds an [Event] and sends its JSON, or checks a line with
// [ParseEvent]. A consumer of the prices topic decodes each record with
// [Result.UnmarshalProto], or with code generated from vigie.proto.
//
// The JSON Schema and Protobuf definitions are in [Definitions].
package schemas

import (
	"embed"
	"errors"
)

// Definitions holds event.schema.json, result.schema.json and vigie.proto, and
// internal.proto for Vigie's own topics and stored rows.
//
//go:embed *.schema.json *.proto
var Definitions embed.FS

// FormatVersion is written into every record of the internal topics. It rises
// only for a change that an older reader would misread.
const FormatVersion = 1

// ErrNewerFormat means that a record was written by a later release.
var ErrNewerFormat = errors.New("written in a newer format than this release of Vigie reads; upgrade it")
