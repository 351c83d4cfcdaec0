package access

import (
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/vigie-pricing/vigie/internal/yamlfile"
)

// Token is one entry of the tokens file, which holds no token but its digest.
type Token struct {
	Caller
	digest string
}

func digestOf(token string) string { return fmt.Sprintf("%x", sha256.Sum256([]byte(token))) }

var digestPattern = regexp.MustCompile(`^[0-9a-f]{64}$`)

// ReadTokens reads a tokens file.
func ReadTokens(path string) (tokens []Token, err error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	doc, root := yamlfile.Parse(text)
	for _, entry := range root.Fields("tokens").Optional("tokens").Entries() {
		f := entry.Value.Fields("roles", "sha256")
		token := Token{Caller{Name: entry.Name}, f.Required("sha256").Text()}
		for _, role := range f.Required("roles").Items() {
			if token.Roles = append(token.Roles, Role(role.Text())); !slices.Contains(Roles, Role(role.Text())) {
				role.Fail("is not one of %v", Roles)
			}
		}
		if tokens = append(tokens, token); !digestPattern.MatchString(token.digest) {
			f.Optional("sha256").Fail("is the token's SHA-256, as 64 hexadecimal digits")
		}
	}
	if err := doc.Err(); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return tokens, nil
}

// SetToken gives a name a new token, or with no role revokes its token.
func SetToken(path, name string, roles []Role) (token string, err error) {
	tokens, err := ReadTokens(path)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return "", err
	}
	others := slices.DeleteFunc(slices.Clone(tokens), func(t Token) bool { return t.Name == name })
	if len(roles) > 0 {
		token = "vigie_" + rand.Text()
		others = append(others, Token{Caller{Name: name, Roles: roles}, digestOf(token)})
	} else if len(others) == len(tokens) {
		return "", fmt.Errorf("%s has no token named %q", path, name)
	}
	text := "# Written by vigie token. Servers take up a change within a second.\ntokens:\n"
	for _, t := range others {
		text += fmt.Sprintf("  %q: {roles: %s, sha256: %q}\n", t.Name, strings.ReplaceAll(fmt.Sprint(t.Roles), " ", ", "), t.digest)
	}
	mode := fs.FileMode(0o600)
	if info, err := os.Stat(path); err == nil {
		mode = info.Mode()
	}
	// By a rename, so that no server reads half of it.
	if err := os.WriteFile(path+".new", []byte(text), mode); err != nil {
		return "", err
	}
	return token, os.Rename(path+".new", path)
}

// tokenFile follows the file, and keeps the last good version of it.
type tokenFile struct {
	path string
	log  *slog.Logger

	mu        sync.Mutex
	byDigest  map[string]*Caller
	readAt    time.Time
	lastFault string
}

func (f *tokenFile) read() error {
	tokens, err := ReadTokens(f.path)
	if f.readAt = time.Now(); err != nil {
		return err
	}
	f.byDigest, f.lastFault = map[string]*Caller{}, ""
	for _, token := range tokens {
		f.byDigest[token.digest] = &token.Caller
	}
	return nil
}

func (f *tokenFile) find(digest string) (*Caller, error) {
	if f == nil {
		return nil, errBadToken
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	if time.Since(f.readAt) > time.Second {
		if err := f.read(); err != nil && err.Error() != f.lastFault {
			f.lastFault = err.Error()
			f.log.Error("the tokens file cannot be read, so its last good version stands", "error", err)
		}
	}
	if caller := f.byDigest[digest]; caller != nil {
		return caller, nil
	}
	return nil, errBadToken
}
