// Package serde turns a Kafka record into JSON, whatever wrote it: plain JSON, Kafka Connect's JSON
// with its schema, or Avro, Protobuf and JSON Schema in the Confluent wire format.
//
// Each record is read with the schema that it was written with, so schemas may change freely.
// Dates come out as ISO text, and decimals as exact numbers.
package serde

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strconv"
	"sync"
	"time"

	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/sr"

	"github.com/vigie-pricing/vigie/schemas"
)

// ErrRegistryDown says that nothing is wrong with the record: try it again later.
var ErrRegistryDown = errors.New("the schema registry is not answering")

// Config is how to reach a schema registry. The tags make it flags.
type Config struct {
	SchemaRegistry []string `env:"VIGIE_SCHEMA_REGISTRY" placeholder:"URL" help:"The schema registry of Avro, Protobuf and JSON Schema records, with user:password@ if it needs them."`
}

// Decoder remembers the schemas that it has met. The zero value has no registry.
type Decoder struct {
	registry *sr.Client
	// schemas holds a *schema by id.
	schemas sync.Map
}

// schema gives the JSON of what follows its id in a record.
type schema struct {
	decode func(payload []byte) ([]byte, error)
	// isTyped is false of JSON, which may leave any field out.
	isTyped bool
	// err is why it cannot be used, which holds until retryAt.
	err     error
	retryAt time.Time
}

// registryPatience is short, as other partitions wait meanwhile.
const registryPatience = 3 * time.Second

// New makes no connection yet.
func New(config Config) (*Decoder, error) {
	if len(config.SchemaRegistry) == 0 {
		return new(Decoder), nil
	}
	options, addresses := []sr.ClientOpt{sr.HTTPClient(&http.Client{Timeout: registryPatience}), sr.UserAgent("vigie")}, []string{}
	for _, address := range config.SchemaRegistry {
		u, err := url.Parse(address)
		if err != nil || u.Host == "" {
			return nil, errors.New("--schema-registry is a URL such as http://host:8081")
		} else if password, has := u.User.Password(); has {
			options = append(options, sr.BasicAuth(u.User.Username(), password))
		}
		u.User = nil // so that no error shows it
		addresses = append(addresses, u.String())
	}
	client, err := sr.NewClient(append(options, sr.URLs(addresses...))...)
	return &Decoder{registry: client}, err
}

// Check asks a registry whether it is there, and takes the credentials.
func Check(ctx context.Context, config Config) error {
	d, err := New(config)
	if err == nil {
		_, err = d.registry.Subjects(ctx)
	}
	return err
}

// Framed are a record's key and value, each with the schema id that a header may hold in its place.
func Framed(record *kgo.Record) (key, value []byte) {
	key, value = record.Key, record.Value
	for _, header := range record.Headers {
		if header.Key == "__key_schema_id" && key != nil {
			key = append(bytes.Clone(header.Value), key...)
		} else if header.Key == "__value_schema_id" && value != nil {
			value = append(bytes.Clone(header.Value), value...)
		}
	}
	return key, value
}

// JSON decodes a key or a value. Bytes in no known format come back as they are.
// hasSchema says that every field of the writer's schema is there, even if null.
func (d *Decoder) JSON(ctx context.Context, data []byte) (text []byte, hasSchema bool, err error) {
	if len(data) > schemas.MaxEventBytes {
		return nil, false, fmt.Errorf("the record is longer than the limit of %d bytes", schemas.MaxEventBytes)
	} else if len(data) == 0 || data[0] > 1 {
		return connectJSON(data)
	}
	var header sr.ConfluentHeader
	number, payload, err := header.DecodeID(data)
	id := strconv.Itoa(number)
	if data[0] == 1 {
		id, payload, err = header.DecodeGUID(data)
	}
	if err != nil || id == "0" {
		return nil, false, errors.New("the record is neither JSON nor in the Confluent wire format")
	} else if d.registry == nil {
		return nil, false, errors.New("the record needs a schema registry; start Vigie with --schema-registry")
	}
	s, err := d.schema(ctx, id)
	if err == nil {
		text, err = s.decode(payload)
	}
	if err != nil {
		return nil, false, fmt.Errorf("schema %s: %w", id, err)
	}
	return text, s.isTyped, nil
}

func (d *Decoder) schema(ctx context.Context, id string) (*schema, error) {
	if known, ok := d.schemas.Load(id); ok {
		if s := known.(*schema); s.err == nil || time.Now().Before(s.retryAt) {
			return s, s.err
		}
	}
	s := new(schema)
	if s.err = d.compile(ctx, id, s); ctx.Err() == nil {
		s.retryAt = time.Now().Add(time.Second)
		d.schemas.Store(id, s)
	}
	return s, s.err
}

func (d *Decoder) compile(ctx context.Context, id string, s *schema) error {
	var written sr.SubjectSchema
	number, err := strconv.Atoi(id)
	if err == nil {
		written.Schema, err = d.registry.SchemaByID(ctx, number)
	} else {
		written, err = d.registry.SchemaByGUID(ctx, id)
	}
	if err != nil {
		return registryFault(err)
	} else if written.Type == sr.TypeJSON {
		s.decode = func(payload []byte) ([]byte, error) { return payload, nil }
		return nil
	}
	var imports []source
	if err := d.gather(ctx, written.References, &imports, map[string]bool{}); err != nil {
		return err
	}
	if s.isTyped = true; written.Type == sr.TypeProtobuf {
		s.decode, err = protobufDecoder(ctx, written.Schema.Schema, imports)
	} else {
		s.decode, err = avroDecoder(written.Schema.Schema, imports)
	}
	return err
}

// source is a schema that another refers to by name.
type source struct{ name, text string }

// gather lists schemas after those that they refer to.
func (d *Decoder) gather(ctx context.Context, references []sr.SchemaReference, into *[]source, met map[string]bool) error {
	for _, reference := range references {
		if met[reference.Name] {
			continue
		}
		met[reference.Name] = true
		found, err := d.registry.SchemaByVersion(sr.WithParams(ctx, sr.ShowDeleted), reference.Subject, reference.Version)
		if err != nil {
			return fmt.Errorf("its reference %s: %w", reference.Name, registryFault(err))
		} else if err := d.gather(ctx, found.References, into, met); err != nil {
			return err
		}
		*into = append(*into, source{reference.Name, found.Schema.Schema})
	}
	return nil
}

// registryFault blames the record only if the registry itself says that it has no such schema. A proxy's 404 does not.
func registryFault(err error) error {
	const firstNotFoundCode = 40401
	if refusal, ok := errors.AsType[*sr.ResponseError](err); ok && refusal.StatusCode == http.StatusNotFound && refusal.ErrorCode >= firstNotFoundCode {
		return errors.New("the registry does not have it")
	}
	return fmt.Errorf("%w: %w", ErrRegistryDown, err)
}
