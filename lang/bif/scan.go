package bif

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/psa-lang/psac/lang"
)

type tokenKind uint8

const (
	endToken tokenKind = iota
	markToken
	wordToken
	quotedToken
)

type token struct {
	lang.Span
	kind tokenKind
	text string // without its quotes
}

// is reports whether the token is a given mark or keyword.
func (t token) is(text string) bool { return t.kind != quotedToken && t.text == text }

func (t token) isName() bool { return t.kind == wordToken || t.kind == quotedToken }

// scanner cuts BIF into tokens. After an error it yields only the end.
type scanner struct {
	src    *lang.Source
	at     int
	token  token
	diags  lang.Diagnostics
	failed bool
	// comments is those just before the token.
	comments []string
}

func (s *scanner) fail(at lang.Span, message, hint string) {
	if !s.failed {
		s.diags.Errorf(at, "%s", message).Hint = hint
	}
	s.failed, s.at, s.token = true, len(s.src.Text), token{Span: at}
}

// next moves on and returns the token that it leaves.
func (s *scanner) next() token {
	left := s.token
	s.skip()
	start, rest := s.at, s.src.Text[s.at:]
	switch first, size := utf8.DecodeRuneInString(rest); {
	case rest == "":
		s.token = token{Span: s.src.Span(start, start)}
	case isMark(first):
		s.at++
		s.token = token{s.src.Span(start, s.at), markToken, rest[:1]}
	case first == '"':
		s.quoted(size, `"`)
	case first == '“':
		s.quoted(size, "”")
	default:
		s.at += wordLength(rest)
		s.token = token{s.src.Span(start, s.at), wordToken, s.src.Text[start:s.at]}
	}
	return left
}

func (s *scanner) quoted(opener int, closer string) {
	start := s.at
	text, _, closed := strings.Cut(s.src.Text[start+opener:], closer)
	if !closed {
		s.fail(s.src.Span(start, start+opener), "this quotation mark is never closed", "")
		return
	}
	s.at += opener + len(text) + len(closer)
	s.token = token{s.src.Span(start, s.at), quotedToken, text}
}

// skip passes white space, comments and commas, which BIF does not tell apart.
func (s *scanner) skip() {
	s.comments = nil
	for s.at < len(s.src.Text) {
		rest := s.src.Text[s.at:]
		switch r, size := utf8.DecodeRuneInString(rest); {
		case r == ',' || unicode.IsSpace(r):
			s.at += size
		case strings.HasPrefix(rest, "//"):
			line, _, _ := strings.Cut(rest, "\n")
			s.at, s.comments = s.at+len(line), append(s.comments, line[2:])
		case strings.HasPrefix(rest, "/*"):
			comment, _, closed := strings.Cut(rest[2:], "*/")
			if !closed {
				s.fail(s.src.Span(s.at, s.at+2), "this comment is never closed", "")
				return
			}
			s.at, s.comments = s.at+len(comment)+len("/**/"), append(s.comments, comment)
		default:
			return
		}
	}
}

func isMark(r rune) bool {
	switch r {
	case '{', '}', '(', ')', '[', ']', ';', '|':
		return true
	}
	return false
}

// wordLength takes far more than the standard's letters and digits: published
// networks have states such as <5, 12+ and Asy/Patch.
func wordLength(text string) int {
	for i, r := range text {
		comment := r == '/' && (strings.HasPrefix(text[i:], "//") || strings.HasPrefix(text[i:], "/*"))
		if comment || r == ',' || r == '"' || r == '“' || isMark(r) || unicode.IsSpace(r) {
			return i
		}
	}
	return len(text)
}

// freeText reads what follows the current token, up to a semicolon outside quotes.
func (s *scanner) freeText() string {
	start, inQuotes, braced := s.at, false, false
	for i := start; i < len(s.src.Text); i++ {
		switch c := s.src.Text[i]; {
		case c == '"':
			inQuotes = !inQuotes
		case c == ';' && !inQuotes:
			s.at = i + 1
			s.next()
			return s.src.Text[start:i]
		case c == '{':
			braced = true
		case c == '}' && !inQuotes && !braced: // the end of the block
			i = len(s.src.Text)
		}
	}
	s.fail(s.token.Span, "this property does not end", "expected a semicolon after it")
	return ""
}
