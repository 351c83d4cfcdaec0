// Package certificates makes TLS settings from PEM files.
package certificates

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"os"
	"sync"
	"time"
)

// Files are one side's. The tags make them flags, under a prefix.
type Files struct {
	CA   string `name:"ca" placeholder:"FILE" help:"The authorities to trust, in place of the system's."`
	Cert string `placeholder:"FILE" help:"Vigie's own certificate. A renewed one is taken up without a restart."`
	Key  string `placeholder:"FILE" help:"The key of that certificate."`
}

// Config serves a client or a server.
func (f Files) Config() (*tls.Config, error) {
	config := &tls.Config{MinVersion: tls.VersionTLS12}
	if f.CA != "" {
		authorities, err := os.ReadFile(f.CA)
		if config.RootCAs = x509.NewCertPool(); err != nil {
			return nil, err
		} else if !config.RootCAs.AppendCertsFromPEM(authorities) {
			return nil, fmt.Errorf("%s holds no certificate in PEM form", f.CA)
		}
	}
	if (f.Cert == "") != (f.Key == "") {
		return nil, errors.New("a certificate and its key go together")
	} else if f.Cert == "" {
		return config, nil
	}
	own := &renewable{Files: f}
	config.GetCertificate = func(*tls.ClientHelloInfo) (*tls.Certificate, error) { return own.current() }
	config.GetClientCertificate = func(*tls.CertificateRequestInfo) (*tls.Certificate, error) { return own.current() }
	_, err := own.current()
	return config, err
}

// Expiry is that of the certificate.
func (f Files) Expiry() (time.Time, error) {
	own, err := (&renewable{Files: f}).current()
	if err != nil {
		return time.Time{}, err
	}
	return own.Leaf.NotAfter, nil
}

type renewable struct {
	Files
	mu     sync.Mutex
	last   *tls.Certificate
	readAt time.Time
}

// current keeps the last good pair while the files are half replaced.
func (r *renewable) current() (*tls.Certificate, error) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if time.Since(r.readAt) > time.Second {
		pair, err := tls.LoadX509KeyPair(r.Cert, r.Key)
		if r.readAt = time.Now(); err == nil {
			r.last = &pair
		} else if r.last == nil {
			return nil, fmt.Errorf("the certificate %s: %w", r.Cert, err)
		}
	}
	return r.last, nil
}
