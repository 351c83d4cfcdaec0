// Package relay passes TCP connections on, so that a test can cut them.
package relay

import (
	"crypto/tls"
	"io"
	"net"
	"sync"
	"testing"
)

// Relay listens on loopback until its test ends.
type Relay struct {
	Addr string

	mu sync.Mutex
	// target is empty while the way is closed.
	target string
	open   map[net.Conn]bool
}

// Start relays to an address, and speaks TLS to its callers if it is given the settings.
func Start(t testing.TB, target string, secure *tls.Config) *Relay {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	} else if secure != nil {
		listener = tls.NewListener(listener, secure)
	}
	r := &Relay{Addr: listener.Addr().String(), target: target, open: map[net.Conn]bool{}}
	t.Cleanup(func() {
		_ = listener.Close()
		r.Point("")
	})
	go func() {
		for {
			caller, err := listener.Accept()
			if err != nil {
				return
			}
			go r.pass(caller)
		}
	}()
	return r
}

func (r *Relay) pass(caller net.Conn) {
	defer caller.Close()
	r.mu.Lock()
	target := r.target
	r.open[caller] = true
	r.mu.Unlock()
	// Either side ending, for any reason, ends both.
	if server, err := net.Dial("tcp", target); err == nil {
		go func() {
			_, _ = io.Copy(server, caller)
			_ = server.Close()
		}()
		_, _ = io.Copy(caller, server)
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	delete(r.open, caller)
}

// Point cuts every connection, and sends new ones to another address, or with none nowhere. It gives the last.
func (r *Relay) Point(target string) (last string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for conn := range r.open {
		_ = conn.Close()
	}
	last, r.target = r.target, target
	return last
}
