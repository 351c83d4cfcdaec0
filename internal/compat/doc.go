// Package compat is the test of what programs may rely on: the OpenAPI document, the Protobuf
// schemas, the exported Go API and the flags. Each is listed as facts in testdata, a line each.
// A fact that stops being true is a breaking change. New ones are added with
//
//	go test ./internal/compat -update
package compat
