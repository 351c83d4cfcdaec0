package cluster

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"os"
	"strings"

	"github.com/twmb/franz-go/pkg/kerr"
	"github.com/twmb/franz-go/pkg/kgo"
	"github.com/twmb/franz-go/pkg/sasl/oauth"
	"github.com/twmb/franz-go/pkg/sasl/plain"
	"github.com/twmb/franz-go/pkg/sasl/scram"
	"golang.org/x/oauth2"
	"golang.org/x/oauth2/clientcredentials"

	"github.com/vigie-pricing/vigie/internal/certificates"
)

// Security is how Vigie and the brokers know one another. The tags make it flags, under a prefix.
type Security struct {
	TLS bool `name:"tls" help:"Reach the brokers over TLS. Any of the three files implies it."`
	certificates.Files
	SASL      string   `name:"sasl" enum:",plain,scram-sha-256,scram-sha-512,oauthbearer" default:"" placeholder:"MECHANISM" help:"plain, scram-sha-256, scram-sha-512 or oauthbearer."`
	User      string   `placeholder:"NAME" help:"The SASL user, or the OAuth client."`
	Password  string   `placeholder:"SECRET" help:"Its password or secret."`
	TokenURL  string   `name:"token-url" placeholder:"URL" help:"For oauthbearer, where that client gets its tokens."`
	Scopes    []string `placeholder:"SCOPE" help:"What it asks for there."`
	TokenFile string   `placeholder:"FILE" help:"For oauthbearer, a token that something else keeps fresh."`
}

func (s Security) options() (options []kgo.Opt, err error) {
	if s.TLS || s.Files != (certificates.Files{}) {
		config, err := s.Config()
		if err != nil {
			return nil, err
		}
		options = append(options, kgo.DialTLSConfig(config))
	}
	credentials := scram.Auth{User: s.User, Pass: s.Password}
	switch {
	case s.SASL == "" && s.User+s.Password+s.TokenURL+s.TokenFile != "":
		return nil, errors.New("credentials need --kafka-sasl")
	case s.SASL == "":
		return options, nil
	case s.SASL == "oauthbearer" && (s.TokenURL == "") == (s.TokenFile == ""):
		return nil, errors.New("oauthbearer needs one of --kafka-token-url and --kafka-token-file")
	case s.SASL == "oauthbearer":
		return append(options, kgo.SASL(oauth.Oauth(s.tokens()))), nil
	case s.User == "" || s.Password == "":
		return nil, fmt.Errorf("%s needs --kafka-user and VIGIE_KAFKA_PASSWORD", s.SASL)
	case s.SASL == "plain":
		return append(options, kgo.SASL(plain.Auth{User: s.User, Pass: s.Password}.AsMechanism())), nil
	case s.SASL == "scram-sha-256":
		return append(options, kgo.SASL(credentials.AsSha256Mechanism())), nil
	}
	return append(options, kgo.SASL(credentials.AsSha512Mechanism())), nil
}

func (s Security) tokens() func(context.Context) (oauth.Auth, error) {
	if s.TokenFile != "" {
		return func(context.Context) (oauth.Auth, error) {
			token, err := os.ReadFile(s.TokenFile)
			return oauth.Auth{Token: strings.TrimSpace(string(token))}, err
		}
	}
	client := clientcredentials.Config{ClientID: s.User, ClientSecret: s.Password, TokenURL: s.TokenURL, Scopes: s.Scopes}
	source := client.TokenSource(context.WithValue(context.Background(), oauth2.HTTPClient, &http.Client{Timeout: Patience}))
	return func(context.Context) (oauth.Auth, error) {
		token, err := source.Token()
		if refusal, ok := errors.AsType[*oauth2.RetrieveError](err); ok {
			// Its words may repeat the secret.
			return oauth.Auth{}, fmt.Errorf("the token endpoint answered %s %s", refusal.Response.Status, refusal.ErrorCode)
		} else if err != nil {
			return oauth.Auth{}, err
		}
		return oauth.Auth{Token: token.AccessToken}, nil
	}
}

// explained makes a refusal final, as trying the same credentials again may lock them out.
func explained(err error) error {
	if errors.Is(err, kerr.SaslAuthenticationFailed) || errors.Is(err, kerr.UnsupportedSaslMechanism) {
		return refuse("the brokers refuse Vigie's credentials: %w", err)
	}
	return err
}
