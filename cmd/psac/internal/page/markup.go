package page

import (
	"maps"
	"slices"
	"strings"

	"github.com/psa-lang/psac/cmd/psac/internal/svg"
)

// HTML is markup in which every word has been escaped. Make it with [Text] and [Tag].
type HTML string

// Attributes are those of an element. One with an empty value is left out.
type Attributes map[string]string

// Class returns the attributes of an element that has only a class.
func Class(name string) Attributes { return Attributes{"class": name} }

// Text escapes some words.
func Text(words string) HTML { return HTML(svg.Escape(words)) }

// Breakable escapes some words, and lets a long name or path break after a dot or a slash, and so not within a word.
func Breakable(words string) HTML {
	const long = 18 // bytes
	var b strings.Builder
	for word := range strings.SplitAfterSeq(words, " ") {
		start := 0
		for i := 1; len(word) > long && i < len(word); i++ {
			isDigit := word[i] >= '0' && word[i] <= '9'
			if word[i-1] == '/' || word[i-1] == '.' && !isDigit && !strings.Contains(word, "/") {
				b.WriteString(svg.Escape(word[start:i]) + "<wbr/>")
				start = i
			}
		}
		b.WriteString(svg.Escape(word[start:]))
	}
	return HTML(b.String())
}

// Prose escapes some sentences, and keeps the dashes of an option on one line with its name.
func Prose(sentences string) HTML {
	var b strings.Builder
	for word := range strings.SplitAfterSeq(sentences, " ") {
		if option := strings.TrimSpace(word); strings.HasPrefix(option, "--") {
			b.WriteString(string(Tag("span", Class("option"), Text(option))) + word[len(option):])
		} else {
			b.WriteString(svg.Escape(word))
		}
	}
	return HTML(b.String())
}

// Tag returns an element. Its name and the names of its attributes must be constants.
func Tag(name string, attributes Attributes, inner ...HTML) HTML {
	var b strings.Builder
	b.WriteString("<" + name)
	for _, key := range slices.Sorted(maps.Keys(attributes)) {
		if value := attributes[key]; value != "" {
			b.WriteString(" " + key + `="` + svg.Escape(value) + `"`)
		}
	}
	b.WriteString(">")
	for _, part := range inner {
		b.WriteString(string(part))
	}
	b.WriteString("</" + name + ">")
	return HTML(b.String())
}

// Link leads to an element of the page. With no id it is plain text.
func Link(id, words string) HTML {
	if id == "" {
		return Text(words)
	}
	return Tag("a", Attributes{"href": "#" + id}, Text(words))
}

// Preformatted keeps the lines of a text.
func Preformatted(text string) HTML {
	if text == "" {
		return ""
	}
	lines := strings.Split(text, "\n")
	for i, line := range lines {
		lines[i] = svg.Escape(line)
	}
	return Tag("pre", nil, HTML(strings.Join(lines, "\n")))
}

// Picture places a drawing that is too small to be a figure of its own.
func Picture(picture svg.Picture) HTML { return HTML(picture.SVG) }
