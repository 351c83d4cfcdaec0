// Package mapping turns the rows of a table, or the records of a topic, into events,
// as a YAML mapping file directs. The format is described in docs/mappings.md.
//
// [Parse] checks a mapping on its own. [Mapping.Read] then goes through a table
// twice. The first pass sends nothing: it finds what would spoil the whole load
// (a missing column, an ambiguous notation, a cut-off archive) and the rows that
// a later one replaces. The second hands events and rejects to a [Sink]. Where
// several rows make one event, they are sorted by policy on disk. Memory does not grow with the table.
package mapping
