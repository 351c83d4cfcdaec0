package service

import (
	"context"
	"crypto/tls"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"os"
	"time"

	"github.com/vigie-pricing/vigie/internal/access"
	"github.com/vigie-pricing/vigie/internal/program"
	"github.com/vigie-pricing/vigie/internal/web"
)

func (c *Common) logger() *slog.Logger {
	options := &slog.HandlerOptions{Level: c.LogLevel}
	if c.LogFormat == "json" {
		return slog.New(slog.NewJSONHandler(os.Stderr, options))
	}
	return slog.New(slog.NewTextHandler(os.Stderr, options))
}

// Guard checks the settings of access, and gives the address to listen on.
func (c *Common) Guard(log *slog.Logger) (*access.Guard, *net.TCPAddr, error) {
	address, err := net.ResolveTCPAddr("tcp", c.Listen)
	if err != nil {
		return nil, nil, fmt.Errorf("--listen: %w", err)
	} else if !address.IP.IsLoopback() && !c.Access.Enabled() {
		return nil, nil, fmt.Errorf("--listen %s is open to the network, so it needs --tokens-file or --oidc-issuer; `vigie token --help` shows the first", c.Listen)
	}
	guard, err := access.New(c.Access, &http.Client{Timeout: 10 * time.Second}, log)
	return guard, address, err
}

func (c *Common) listen(ctx context.Context, p *process, hasPages bool) error {
	guard, address, err := c.Guard(p.log)
	if err != nil {
		return program.Usage("%v", err)
	} else if hasPages {
		guard.SignInPage = web.SignIn
	}
	secure, err := c.TLS.Config()
	if err != nil {
		return program.Usage("TLS: %v", err)
	}
	p.parts.Guard, p.parts.Peers = guard, &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: 64, IdleConnTimeout: time.Minute, TLSClientConfig: secure.Clone()}}
	if p.listener, err = new(net.ListenConfig).Listen(ctx, "tcp", address.String()); err != nil {
		return fmt.Errorf("%w; choose another address with --listen", err)
	}
	if p.scheme = "http"; c.TLS.Cert != "" {
		p.listener, p.scheme = tls.NewListener(p.listener, secure), "https"
	} else if !address.IP.IsLoopback() {
		p.log.Warn("tokens cross the network in clear; set --tls-cert and --tls-key, unless a proxy or a mesh does it")
	}
	return nil
}
