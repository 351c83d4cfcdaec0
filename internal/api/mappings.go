package api

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"slices"

	"github.com/danielgtaylor/huma/v2"
	"github.com/twmb/franz-go/pkg/kerr"

	"github.com/vigie-pricing/vigie/internal/ingest"
	"github.com/vigie-pricing/vigie/internal/mapping"
	"github.com/vigie-pricing/vigie/internal/records"
	"github.com/vigie-pricing/vigie/internal/yamlfile"
)

// MappingList is the mappings of source topics.
type MappingList struct {
	Mappings []ingest.TopicMapping `json:"mappings"`
}

const maxMappingBytes = 1 << 20

func (s *server) registerMappings() {
	register(s, huma.Operation{OperationID: "list-mappings", Method: http.MethodGet, Path: "/v1/mappings", Summary: "List the mappings of source topics"},
		func(ctx context.Context, _ *struct{}) (*MappingList, error) { return s.mappings(ctx) })
	register(s, huma.Operation{
		OperationID: "publish-mapping", Method: http.MethodPost, Path: "/v1/mappings", Summary: "Publish a source topic's mapping",
		Description: "It replaces any of the same topic and kind. A new topic is read from its start.",
		RequestBody: textBody("The mapping.", "application/yaml", "application/json"),
	}, s.publishMapping)
	register(s, huma.Operation{
		OperationID: "withdraw-mappings", Method: http.MethodDelete, Path: "/v1/mappings/{topic}", Summary: "Stop reading a topic through mappings",
		Description: "The events that they made stay.",
	}, func(ctx context.Context, in *struct {
		Topic string `path:"topic"`
	}) (*MappingList, error) {
		list, err := s.mappings(ctx)
		if err != nil {
			return nil, err
		} else if !slices.ContainsFunc(list.Mappings, func(m ingest.TopicMapping) bool { return m.Topic == in.Topic }) {
			return nil, problem(http.StatusNotFound, "the topic %q has no mapping", in.Topic)
		} else if err := s.Monitor.Announce(ctx, records.KindMapping, ingest.TopicMapping{Topic: in.Topic}); err != nil {
			return nil, err
		}
		return s.mappings(ctx)
	})
}

func (s *server) mappings(ctx context.Context) (*MappingList, error) {
	mappings, err := s.Intake.Mappings(ctx)
	return &MappingList{append([]ingest.TopicMapping{}, mappings...)}, err
}

func (s *server) publishMapping(ctx context.Context, in *publishRequest) (*ingest.TopicMapping, error) {
	text, err := io.ReadAll(http.MaxBytesReader(nil, in.request.Body, maxMappingBytes))
	if err != nil {
		return nil, badRequest("reading the mapping, which may take %d MiB: %v", maxMappingBytes>>20, err)
	}
	m, err := mapping.Parse(text)
	if err == nil && m.Topic() == nil {
		err = errors.New("it names no topic; a file's mapping goes with `vigie load --mapping`")
	}
	if err != nil {
		return nil, refused("mapping", err)
	}
	text, _ = yamlfile.Decode(text) // it has been read once
	published, c := &ingest.TopicMapping{Topic: m.Topic().Name, Kind: m.Kind().String(), Text: string(text)}, s.Intake.Cluster
	topics, err := c.Admin.ListTopics(ctx, published.Topic)
	switch fault := topics[published.Topic].Err; {
	case err != nil:
		return nil, err
	case c.IsOwn(published.Topic):
		return nil, refused("mapping", fmt.Errorf("%s is one of Vigie's own topics", published.Topic))
	case errors.Is(fault, kerr.UnknownTopicOrPartition):
		return nil, refused("mapping", fmt.Errorf("Kafka has no topic %s", published.Topic)) //nolint:staticcheck // a proper name
	case errors.Is(fault, kerr.TopicAuthorizationFailed):
		return nil, refused("mapping", fmt.Errorf("the topic %s is closed to Vigie", published.Topic))
	}
	if err := s.Monitor.Announce(ctx, records.KindMapping, published); err != nil {
		return nil, err
	}
	return published, in.wait(ctx, "the mapping was published", s.Monitor.AwaitAll)
}
