package lsp

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/psa-lang/psac/compiler"
	"github.com/psa-lang/psac/internal/display"
	"github.com/psa-lang/psac/internal/resolve"
	"github.com/psa-lang/psac/internal/units"
	"github.com/psa-lang/psac/internal/vocabulary"
	"github.com/psa-lang/psac/lang"
	"github.com/psa-lang/psac/stdlib"
)

// maxCompletions is the most that one answer holds. The editor asks again for the rest.
const maxCompletions = 1000

// completer gathers what may be typed at a cursor, the likeliest first.
type completer struct {
	cursor
	typing
	around   []lexeme // the declaration so far and the rest of the line, where a for may follow
	scope    *resolve.Scope
	replaced textRange
	list     completionList
	offered  map[string]bool
}

func (s *snapshot) completion(ctx context.Context, params positionParams) (completionList, error) {
	at, err := s.cursorAt(ctx, params)
	c := completer{cursor: at, list: completionList{Items: []completionItem{}}, offered: map[string]bool{}}
	if at.file == nil {
		return c.list, err
	}
	text, end := at.file.Source.Text, at.offset
	c.typing, c.scope = readTyping(text[:end]), at.file.top
	line, _, _ := strings.Cut(text[end:], "\n")
	c.around = slices.Concat(c.lexemes, lexemesOf(line))
	if strings.HasPrefix(c.partial.text, "`") && strings.HasPrefix(text[end:], "`") {
		end++ // the editor closed it
	}
	if rest, ok := strings.CutPrefix(c.partial.text, `"`); ok {
		c.partial.start, c.partial.text = c.partial.start+1, rest
	}
	c.replaced = s.rangeOf(at.file.Source.Span(c.partial.start, int(end)))
	for _, b := range c.brackets {
		if b.isBody && len(b.head) > 1 {
			if owner := c.scope.Local(b.head[1].name()); owner != nil && owner.Inner != nil {
				c.scope = owner.Inner
			}
		}
	}
	c.gather()
	return c.list, nil
}

func (c *completer) gather() {
	before, inside := c.back(1), c.innermost()
	switch {
	case c.partial.kind == stringLexeme && before.text == string(lang.ImportDecl):
		for _, library := range stdlib.Names() {
			c.offer("std/"+library, "std/"+library, moduleItem, "")
		}
	case c.partial.kind == stringLexeme && c.partial.open:
		c.offerAttributeValues(c.attributeBeingGiven())
	case c.partial.kind != 0 && c.partial.kind != wordLexeme, c.wantsNewName():
	case before.text == ".":
		c.offerNames(c.membersOf(c.lookUp(dottedPath(c.lexemes[:len(c.lexemes)-1]))))
	case inside.text == "{" && (len(c.lexemes) == 0 || before.text == "{" || before.text == "," || before.text == "}" ||
		c.partial.firstOnLine && c.afterOperand()):
		c.offerEntries()
	case c.isSelection(inside) && (before.text == "(" || before.text == ","):
		c.offerAttributes(inside, ": ")
	case c.afterOperand():
		if before.kind == numberLexeme {
			c.offerUnits()
		}
		c.offerConnectives()
	default:
		if inside.text == "(" && (before.text == "(" || before.text == ",") {
			c.offerArguments(inside)
		}
		if (before.text == "/" || before.text == "*") && c.afterQuantity(before.text == "/") {
			c.offerUnits()
		}
		c.offerOperands()
	}
}

// wantsNewName reports whether the user is making a name up.
func (c *completer) wantsNewName() bool {
	before, inside := c.back(1).text, c.innermost()
	if len(c.lexemes) == 1 && !c.partial.firstOnLine || before == "as" || before == "for" {
		return true
	}
	inHead := !slices.ContainsFunc(inside.head, func(l lexeme) bool { return l.text == "=" || l.text == "(" })
	return inside.text == "(" && inHead && (before == "(" || before == ",") &&
		(c.kind() == lang.ComponentDecl || c.kind() == lang.FunctionDecl)
}

// afterOperand reports whether what precedes the cursor could end an expression.
func (c *completer) afterOperand() bool {
	const wantOperand = "and or xor not if then else in where when chance end goto set observe"
	before := c.back(1)
	if before.kind == symbolLexeme {
		return strings.Contains(")]}%", before.text)
	}
	inRule := c.kind() == lang.RulesDecl && slices.Contains(vocabulary.BlockOf(lang.RulesDecl).Keywords, before.text)
	return c.back(2).text == "." || !inRule && !slices.Contains(strings.Fields(wantOperand), before.text)
}

// afterQuantity reports whether the operator before the cursor may continue a unit.
func (c *completer) afterQuantity(dividing bool) bool {
	_, isUnit := units.Lookup(c.back(2).text)
	return isUnit || dividing && c.back(2).kind == numberLexeme
}

// lookUp returns the declarations that a dotted path stands for.
func (c *completer) lookUp(path []string) []*name {
	var found []*name
	for i, text := range c.withoutLoopName(path) {
		if i > 0 {
			found = named(c.membersOf(found), text)
		} else if d := c.scope.Find(text); d != nil {
			found = []*name{c.index.declaration(d)}
		}
	}
	return found
}

// withoutLoopName turns p.x into a.b.x where there is a "for p in a.b".
func (c *completer) withoutLoopName(path []string) []string {
	for words := c.around; len(words) > 3 && len(path) > 0; words = words[1:] {
		if words[0].text == "for" && words[1].name() == path[0] {
			end := 4
			for end+1 < len(words) && words[end].text == "." {
				end += 2
			}
			return append(dottedPath(words[3:end]), path[1:]...)
		}
	}
	return path
}

func (c *completer) membersOf(names []*name) []*name {
	var members []*name
	for _, n := range names {
		members = append(members, c.members(n)...)
	}
	return members
}

func (c *completer) offer(label, text string, kind completionKind, detail string) {
	if c.offered[text] || !fits(c.partial.name(), label) {
		return
	}
	if len(c.list.Items) == maxCompletions {
		c.list.IsIncomplete = true
		return
	}
	filter := label
	if strings.HasPrefix(c.partial.text, "`") {
		filter = "`" + label
	}
	c.offered[text] = true
	c.list.Items = append(c.list.Items, completionItem{
		Label: display.Printable(label), Kind: kind, Detail: detail, FilterText: filter,
		SortText: fmt.Sprintf("%04d", len(c.list.Items)), TextEdit: textEdit{c.replaced, text},
	})
}

func (c *completer) offerKeywords(words string) {
	for word := range strings.FieldsSeq(words) {
		c.offer(word, word, keywordItem, "")
	}
}

func (c *completer) offerUnits() {
	for _, unit := range units.Names() {
		c.offer(unit, unit, unitItem, "unit")
	}
}

func (c *completer) offerNames(names []*name) {
	for _, n := range names {
		c.offerName(n.Text, n.decl)
	}
}

func (c *completer) offerName(text string, d *lang.Decl) {
	kind, about := variableItem, "parameter"
	if d != nil {
		about = detail(d)
		switch d.Kind {
		case lang.ComponentDecl:
			kind = classItem
		case lang.FunctionDecl:
			kind = functionItem
		case lang.ImportDecl:
			kind = moduleItem
		}
	}
	if text != "" {
		c.offer(text, lang.QuoteName(text), kind, about)
	}
}

func (c *completer) offerOperands() {
	words := c.around
	inParameters := c.kind() == lang.FunctionDecl || c.kind() == lang.ComponentDecl
	for i := 1; i < len(words); i++ {
		before := words[i-1].text
		if words[i].kind == wordLexeme && (before == "for" || inParameters && (before == "(" || before == ",")) {
			c.offerName(words[i].name(), nil)
		}
		inParameters = inParameters && (before != ")" || words[i].text != "=" && words[i].kind != stringLexeme)
	}
	for s := c.scope; s != nil; s = s.Parent {
		for _, d := range s.Declared {
			c.offerName(d.Name.Text, d.Decl)
		}
	}
	for _, d := range c.folder.neighbours(c.paths) {
		c.offerName(d.Name.Text, d)
	}
	builtins := compiler.Functions()
	for _, function := range slices.Sorted(maps.Keys(builtins)) {
		c.offer(function, function, functionItem, signature(function, builtins[function]))
	}
	c.offerKeywords("not if true false pi")
	if c.kind() == lang.EventDecl {
		c.offerKeywords(lang.Unknown)
	}
}

func (c *completer) offerArguments(call *bracket) {
	path := dottedPath(call.head)
	var params []string
	for _, callee := range c.lookUp(path) {
		for _, param := range callee.parameters() {
			params = append(params, param.Text)
		}
	}
	if params == nil && len(path) == 1 {
		for _, param := range compiler.Functions()[path[0]] {
			params = append(params, strings.TrimSuffix(param, "?"))
		}
	}
	for _, param := range params {
		if param != "…" && param != "*" && !slices.Contains(call.given, param) {
			c.offer(param+":", lang.QuoteName(param)+": ", fieldItem, "argument")
		}
	}
}

func (c *completer) offerConnectives() {
	if c.kind() == lang.ImportDecl {
		c.offerKeywords("as")
		return
	}
	c.offerKeywords("and or xor then else")
	if c.innermost().isBody {
		c.offerKeywords("with")
	}
	if c.innermost().text != "{" {
		c.offerKeywords("for in where")
	} else if c.kind() == lang.SequenceDecl {
		c.offerKeywords("as chance")
	} else if c.kind() == lang.RulesDecl {
		c.offerKeywords("with to at")
	}
}

// offerEntries offers what may start a line of a file or a block.
func (c *completer) offerEntries() {
	inside := c.innermost()
	if inside.isBody {
		for _, kind := range lang.DeclKinds() {
			inAlignment := len(inside.head) > 0 && inside.head[0].text == string(lang.AlignmentDecl)
			if (kind == lang.PhaseDecl) == inAlignment && (kind != lang.ImportDecl || len(c.brackets) == 0) {
				c.offerKeywords(string(kind))
			}
		}
		if len(c.lexemes) > 0 {
			c.offerKeywords("and or xor else")
		}
		return
	}
	if inside.holdsAttributes {
		c.offerAttributes(inside, " = ")
		return
	}
	block := vocabulary.BlockOf(c.kind())
	inBranch := slices.ContainsFunc(inside.head, func(l lexeme) bool { return l.text == "{" })
	for _, field := range block.Entries() {
		if !inBranch && !slices.Contains(inside.given, field) {
			c.offer(field, field+" = ", fieldItem, "entry")
		}
	}
	c.offerKeywords(strings.Join(block.Keywords, " "))
}
