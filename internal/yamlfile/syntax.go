package yamlfile

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/goccy/go-yaml"
	"github.com/goccy/go-yaml/ast"
	"github.com/goccy/go-yaml/lexer"
	"github.com/goccy/go-yaml/parser"
	"github.com/goccy/go-yaml/token"
)

// maxNesting is far above real use. The parser's memory grows as its square.
const maxNesting = 64

// parseSyntax gives the body of a file's only document, or nil if it is empty.
func parseSyntax(text []byte) (body ast.Node, fault *Fault) {
	// A file must not be able to stop the server that it is sent to.
	defer func() {
		if cause := recover(); cause != nil {
			body, fault = nil, &Fault{Line: 1, Column: 1, Reason: fmt.Sprintf("this is not valid YAML (%v)", cause)}
		}
	}()
	tokens := slices.DeleteFunc(lexer.Tokenize(trimLines(text)), func(t *token.Token) bool { return t.Type == token.CommentType })
	if fault := checkShape(tokens); fault != nil {
		return nil, fault
	}
	file, err := parser.Parse(braceLongMappings(tokens), 0)
	if located, ok := errors.AsType[yaml.Error](err); ok && located.GetToken() != nil {
		return nil, explained(faultAt(located.GetToken(), located.GetMessage()), text)
	} else if err != nil {
		return nil, &Fault{Line: 1, Column: 1, Reason: err.Error()}
	}
	for _, doc := range file.Docs {
		if doc.Body != nil && doc.Body.Type() != ast.DirectiveType {
			return doc.Body, nil
		}
	}
	return nil, nil
}

func faultAt(t *token.Token, reason string) *Fault {
	return &Fault{Line: t.Position.Line, Column: t.Position.Column, Reason: reason}
}

// explained names the usual causes of a syntax error, some of which cannot be seen.
func explained(fault *Fault, text []byte) *Fault {
	lines := strings.Split(string(text), "\n")
	switch line := lines[min(max(fault.Line, 1), len(lines))-1]; {
	case strings.Contains(fault.Reason, "'\t'"):
		fault.Reason = "YAML is indented with spaces, not tabs"
	case strings.Contains(line, "\u00a0"):
		fault.Reason += "; the line has a no-break space, which YAML takes for a letter"
	case strings.HasPrefix(strings.TrimSpace(line), "//"):
		fault.Reason += "; a comment starts with #"
	}
	return fault
}

// trimLines drops blanks at the ends of lines, where the lexer refuses a tab and
// lets spaces shift its columns.
func trimLines(text []byte) string {
	lines := bytes.Split(text, []byte("\n"))
	for i := range lines {
		lines[i] = bytes.TrimRight(lines[i], " \t")
	}
	return string(bytes.Join(lines, []byte("\n")))
}

// checkShape refuses deep nesting, and a second document, which the parser
// silently drops if an empty one comes before it.
func checkShape(tokens token.Tokens) *Fault {
	var brackets, dashes, directiveLine int
	var started, ended bool
	for _, t := range tokens {
		switch t.Type {
		case token.DirectiveType:
			directiveLine = t.Position.Line
		case token.DocumentHeaderType, token.DocumentEndType:
			ended = started
			continue
		case token.SequenceStartType, token.MappingStartType:
			brackets++
		case token.SequenceEndType, token.MappingEndType:
			brackets = max(brackets-1, 0)
		}
		opensBlock := t.Type == token.SequenceEntryType || t.Type == token.MappingKeyType
		if dashes++; !opensBlock {
			dashes = 0
		}
		if ended {
			return faultAt(t, "a second document starts here; put each in a file of its own")
		} else if brackets+dashes > maxNesting {
			return faultAt(t, "this is nested too deeply")
		}
		started = started || t.Position.Line != directiveLine
	}
	return nil
}

// braceLongMappings rewrites a long block of "key: value" lines as {key: value, ...}.
// The parser takes time as the square of a block's length, many seconds for one
// level per commune, but is linear inside braces.
func braceLongMappings(tokens token.Tokens) token.Tokens {
	const longPairs, pairTokens = 500, 3
	braced, brackets := make(token.Tokens, 0, len(tokens)), 0
	for i := 0; i < len(tokens); {
		end := i
		for brackets == 0 && isSimplePair(tokens[end:], tokens[i].Position.Column) {
			end += pairTokens
		}
		if end-i < longPairs*pairTokens || !isWholeBlock(tokens, i, end) {
			switch tokens[i].Type {
			case token.SequenceStartType, token.MappingStartType:
				brackets++
			case token.SequenceEndType, token.MappingEndType:
				brackets--
			}
			end = max(end, i+1)
			braced, i = append(braced, tokens[i:end]...), end
			continue
		}
		braced = append(braced, token.MappingStart("{", tokens[i].Position))
		for ; i < end; i += pairTokens {
			braced = append(append(braced, tokens[i:i+pairTokens]...), token.CollectEntry(",", tokens[i+2].Position))
		}
		braced[len(braced)-1] = token.MappingEnd("}", tokens[end-1].Position)
	}
	return braced
}

func isSimplePair(tokens token.Tokens, column int) bool {
	isScalar := func(t *token.Token) bool {
		return slices.Contains([]token.Type{
			token.StringType, token.SingleQuoteType, token.DoubleQuoteType, token.IntegerType, token.OctetIntegerType, token.FloatType, token.BoolType,
		}, t.Type)
	}
	return len(tokens) >= 3 && tokens[0].Position.Column == column && tokens[0].Position.Line == tokens[2].Position.Line &&
		isScalar(tokens[0]) && tokens[1].Type == token.MappingValueType && isScalar(tokens[2])
}

// isWholeBlock reports whether the tokens from start to end are all that is
// indented under a key, which may carry an anchor.
func isWholeBlock(tokens token.Tokens, start, end int) bool {
	colon, column := start-1, tokens[start].Position.Column
	if start >= 2 && tokens[start-2].Type == token.AnchorType {
		colon -= 2
	}
	return colon >= 1 && tokens[colon].Type == token.MappingValueType && tokens[colon-1].Position.Column < column &&
		tokens[colon].Position.Line < tokens[start].Position.Line && (end == len(tokens) || tokens[end].Position.Column < column)
}
