package lang

import (
	"fmt"
	"sort"
	"strings"
	"sync"
	"unicode/utf8"
)

// Source is the text of one file, in UTF-8 with "\n" ending each line.
type Source struct {
	Name string
	Text string

	once  sync.Once
	lines []int
}

// Span is a range of bytes in a source. The zero Span is nowhere.
type Span struct {
	Source     *Source
	Start, End int32
}

// Position is a place as people count it: lines and characters from 1.
type Position struct {
	File         string
	Line, Column int
}

func (p Position) String() string { return fmt.Sprintf("%s:%d:%d", p.File, p.Line, p.Column) }

// Span returns the range from byte start up to byte end.
func (s *Source) Span(start, end int) Span { return Span{s, int32(start), int32(end)} }

// line returns the number and bounds of the line that holds a byte.
func (s *Source) line(offset int) (number, start, end int) {
	s.once.Do(func() {
		at := 0
		for line := range strings.SplitSeq(s.Text, "\n") {
			s.lines = append(s.lines, at)
			at += len(line) + 1
		}
	})
	number = sort.SearchInts(s.lines, offset+1)
	if number < len(s.lines) {
		return number, s.lines[number-1], s.lines[number] - 1
	}
	return number, s.lines[number-1], len(s.Text)
}

// Position returns where the span starts.
func (s Span) Position() Position {
	if s.Source == nil {
		return Position{}
	}
	number, start, _ := s.Source.line(int(s.Start))
	return Position{s.Source.Name, number, utf8.RuneCountInString(s.Source.Text[start:s.Start]) + 1}
}

// Text returns the source text that the span covers.
func (s Span) Text() string {
	if s.Source == nil {
		return ""
	}
	return s.Source.Text[s.Start:s.End]
}

// Extent returns the span itself, so that nodes embedding one implement [Expr].
func (s Span) Extent() Span { return s }

func (s Span) through(last Span) Span { return Span{s.Source, s.Start, last.End} }
