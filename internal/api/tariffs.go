package api

import (
	"context"
	"errors"
	"io"
	"mime"
	"net/http"
	"slices"
	"strings"

	"github.com/danielgtaylor/huma/v2"

	"github.com/vigie-pricing/vigie/internal/cluster"
	"github.com/vigie-pricing/vigie/internal/monitor"
	"github.com/vigie-pricing/vigie/internal/records"
	"github.com/vigie-pricing/vigie/internal/tariff"
	"github.com/vigie-pricing/vigie/schemas"
)

// maxTariffBytes bounds a tariff with its tables, which travel in one Kafka record.
const maxTariffBytes = 4 << 20

type publishRequest struct {
	raw
	Waiting
}

func (s *server) registerPublishing() {
	register(s, huma.Operation{
		OperationID: "publish-tariff", Method: http.MethodPost, Path: "/v1/tariffs", Summary: "Publish a tariff",
		Description: "It replaces any of the same product and valid_from, and the book is restated. A bad tariff is refused whole, with a 422.",
		RequestBody: textBody("The tariff. With lookup tables, a form: the part named tariff, and each table under its own name.",
			"application/yaml", "application/json", "multipart/form-data"),
	}, s.publish)
}

func (s *server) publish(ctx context.Context, in *publishRequest) (*tariff.Reference, error) {
	if err := s.checkWaiting(in.Waiting); err != nil {
		return nil, err
	}
	compiled, err := compileTariff(in.request)
	if err != nil {
		return nil, err
	}
	body := compiled.Source.Encode()
	if len(body) > cluster.MaxRecordBytes-(64<<10) {
		return nil, tariffTooLarge()
	}
	writing, cancel := context.WithTimeout(ctx, cluster.Patience)
	defer cancel()
	c := s.Intake.Cluster
	number, err := c.Publish(writing, records.KindTariff, body)
	if err != nil {
		return nil, err
	}
	published := tariff.Version{Tariff: compiled, Number: number}.Reference()
	return published, s.waitFor(ctx, in.Waiting, "the tariff was published", cluster.Offsets{{Topic: c.Control}: number})
}

func compileTariff(r *http.Request) (*tariff.Tariff, error) {
	source, err := readSource(r, "tariff")
	if errors.As(err, new(*http.MaxBytesError)) {
		return nil, tariffTooLarge()
	} else if err != nil {
		return nil, badRequest("reading the tariff: %v", err)
	}
	compiled, err := source.Compile()
	if err != nil {
		return nil, refused("tariff", err)
	}
	return compiled, nil
}

func tariffTooLarge() error {
	return problem(http.StatusRequestEntityTooLarge, "a tariff and its tables may take %d MiB in all", maxTariffBytes>>20)
}

// readSource takes a text, or a form of the text under some name and of its tables.
func readSource(r *http.Request, main string) (source tariff.Source, err error) {
	r.Body = http.MaxBytesReader(nil, r.Body, maxTariffBytes)
	if mediaType, _, _ := mime.ParseMediaType(r.Header.Get("Content-Type")); mediaType != "multipart/form-data" {
		text, err := io.ReadAll(r.Body)
		return tariff.Source{Text: string(text)}, err
	}
	parts, err := r.MultipartReader()
	if err != nil {
		return source, err
	}
	for source.Tables = map[string][]byte{}; ; {
		part, err := parts.NextPart()
		if err == io.EOF { //nolint:errorlint // a wrapped EOF is a form cut short
			return source, nil
		} else if err != nil {
			return source, err
		}
		content, err := io.ReadAll(part)
		if err != nil {
			return source, err
		}
		if part.FormName() == main {
			source.Text = string(content)
		} else {
			source.Tables[part.FormName()] = content
		}
	}
}

// TariffEntry is one published tariff.
type TariffEntry struct {
	tariff.Reference
	PublishedAt schemas.Instant `json:"published_at"`
	Replaced    bool            `json:"replaced" doc:"Whether a later publication has the same product and valid_from."`
	Covers      []string        `json:"covers"`
	Computed    []string        `json:"computed" doc:"The variables and bands that it adds to a unit's attributes."`
	Bounds      tariff.Bounds   `json:"bounds"`
	Source      *tariff.Source  `json:"source,omitempty"`
}

// TariffList is the published tariffs, by product, date and number.
type TariffList struct {
	Tariffs []TariffEntry `json:"tariffs"`
}

func entryOf(p monitor.PublishedTariff) TariffEntry {
	return TariffEntry{Reference: *p.Reference(), PublishedAt: p.PublishedAt, Replaced: p.Replaced, Covers: p.Covers(), Computed: p.Computed(), Bounds: p.Bounds}
}

func (s *server) registerTariffs() {
	register(s, huma.Operation{OperationID: "list-tariffs", Method: http.MethodGet, Path: "/v1/tariffs", Summary: "List the tariffs"},
		func(ctx context.Context, in *struct {
			All bool `query:"all" doc:"Also those that were replaced."`
		}) (*TariffList, error) {
			published, err := s.tariffs(ctx)
			list := &TariffList{Tariffs: []TariffEntry{}}
			for _, p := range published {
				if in.All || !p.Replaced {
					list.Tariffs = append(list.Tariffs, entryOf(p))
				}
			}
			slices.SortStableFunc(list.Tariffs, func(a, b TariffEntry) int {
				return strings.Compare(a.Product+"\x00"+a.ValidFrom.String(), b.Product+"\x00"+b.ValidFrom.String())
			})
			return list, err
		})
	register(s, huma.Operation{OperationID: "get-tariff", Method: http.MethodGet, Path: "/v1/tariffs/{number}", Summary: "Get a tariff with its source"},
		func(ctx context.Context, in *struct {
			Number int64 `path:"number"`
		}) (*TariffEntry, error) {
			published, err := s.tariff(ctx, in.Number)
			if err != nil {
				return nil, err
			} else if published.Tariff == nil {
				return nil, problem(http.StatusNotFound, "no tariff has the number %d", in.Number)
			}
			entry := entryOf(published)
			entry.Source = &published.Source
			return &entry, nil
		})
}

func (s *server) tariffs(ctx context.Context) ([]monitor.PublishedTariff, error) {
	if err := s.serving(ctx); err != nil {
		return nil, err
	}
	return s.Monitor.Tariffs(ctx)
}

// tariff has no Tariff if there is none of that number.
func (s *server) tariff(ctx context.Context, number int64) (monitor.PublishedTariff, error) {
	published, err := s.tariffs(ctx)
	if at := slices.IndexFunc(published, func(p monitor.PublishedTariff) bool { return p.Number == number || slices.Contains(p.Repeats, number) }); at >= 0 {
		return published[at], nil
	}
	return monitor.PublishedTariff{}, err
}
