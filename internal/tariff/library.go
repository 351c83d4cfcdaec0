package tariff

import (
	"encoding/json"
	"fmt"
	"sync"
)

// Encode is the source as the body of a publication.
func (s Source) Encode() string {
	body, _ := json.Marshal(s) // text and bytes always encode
	return string(body)
}

// Library compiles each published tariff once, for all the partitions of a
// process. The zero value is ready, and it is safe for concurrent use.
type Library struct {
	mu       sync.Mutex
	compiled map[int64]*Tariff
}

// Version compiles the body of a publication.
func (l *Library) Version(number int64, body string) (Version, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if t, ok := l.compiled[number]; ok {
		return Version{t, number}, nil
	}
	var source Source
	if err := json.Unmarshal([]byte(body), &source); err != nil {
		return Version{}, fmt.Errorf("reading publication %d: %w", number, err)
	}
	t, err := source.Compile()
	if err != nil {
		return Version{}, fmt.Errorf("publication %d is a tariff that this release cannot read; was it published by a later one? %w", number, err)
	}
	if l.compiled == nil {
		l.compiled = map[int64]*Tariff{}
	}
	l.compiled[number] = t
	return Version{t, number}, nil
}
