// Package reference writes the manual of a library from its declarations and comments.
package reference

import (
	"strings"

	"github.com/psa-lang/psac/internal/display"
	"github.com/psa-lang/psac/lang"
)

// Overview returns the comments that open the files and belong to no declaration.
func Overview(files []*lang.File) string {
	var parts []string
	for _, file := range files {
		var lines []string
		for line := range strings.Lines(file.Source.Text + "\n") { // a file may be one comment and no more
			text, isComment := strings.CutPrefix(strings.TrimSpace(line), "//")
			if !isComment {
				if text == "" && lines != nil {
					parts = append(parts, strings.Join(lines, "\n"))
				}
				break
			}
			lines = append(lines, strings.TrimPrefix(text, " "))
		}
	}
	return strings.Join(parts, "\n\n")
}

// Text returns the manual.
func Text(library string, files []*lang.File) string {
	var b strings.Builder
	write(&b, "", "import \""+library+"\"\n\n"+Overview(files))
	for _, file := range files {
		declarations(&b, "", file.Decls)
	}
	return b.String()
}

func write(b *strings.Builder, indent, text string) {
	for line := range strings.SplitSeq(strings.TrimRight(text, "\n"), "\n") {
		b.WriteString(strings.TrimRight(indent+display.Printable(line), " ") + "\n")
	}
}

// declarations lists what is meant for use: at the top, everything; inside a
// component, its results and whatever has a comment or a label.
func declarations(b *strings.Builder, indent string, decls []*lang.Decl) {
	for i, d := range decls {
		helper := d.Kind == lang.ParamDecl || d.Kind == lang.FunctionDecl || d.Kind == lang.ComponentDecl
		if d.Kind == lang.ImportDecl || indent != "" && helper && d.Doc == "" && d.Label == "" {
			continue
		}
		if i == 0 || d.Doc != "" || decls[i-1].Body != nil || indent != "" && decls[i-1].Doc != "" {
			b.WriteByte('\n')
		}
		if d.Doc != "" {
			write(b, indent+"// ", d.Doc)
		}
		write(b, indent, heading(d))
		declarations(b, indent+"    ", d.Body)
	}
}

// heading is a declaration as written, without its body unless that is a value to know.
func heading(d *lang.Decl) string {
	text := d.Text()
	switch {
	case d.Kind == lang.ParamDecl && (d.Position().Column == 1 || !strings.Contains(lang.ExprString(d.Value), "(")):
	case d.Value != nil:
		text = strings.TrimRight(text[:d.Value.Extent().Start-d.Start], " \t\n=~")
	default:
		end := d.Name.End
		if last := len(d.Params) - 1; last >= 0 {
			end = d.Params[last].Name.End
		}
		if open := strings.IndexByte(text[end-d.Start:], '{'); open >= 0 {
			text = strings.TrimSpace(text[:int(end-d.Start)+open])
		}
	}
	return strings.ReplaceAll(text, "\n"+strings.Repeat(" ", d.Position().Column-1), "\n")
}
