package diagram

import (
	"fmt"
	"slices"
	"strings"

	"github.com/psa-lang/psac/cmd/psac/internal/graph"
	"github.com/psa-lang/psac/cmd/psac/internal/svg"
)

// The size of a sheet of an event tree.
const (
	maxPaths, maxQuestions = 30, 22
	pathHeight             = 24
	treeWidth, stubWidth   = 850, 14
	// Headings are turned upright in columns narrower than this.
	roomyColumn = 64
)

// Annotations are what an event tree shows besides its shape.
type Annotations struct {
	// Branch gives a note on a branch. The value is shown if the branch ends a path.
	Branch func(*graph.Branch) Note
	// Sheet returns the number of a gate's fault tree, or 0, and its id.
	Sheet func(gate string) (number int, anchor string)
	// Heading, if set, marks the column of a question.
	Heading func(graph.Question) Mark
}

// path is the branches from a tree's root to one end.
type path []*graph.Branch

func (p path) end() *graph.End { return p[len(p)-1].End }

func pathsOf(b *graph.Branch, before path, all []path) []path {
	before = append(before, b)
	if b.Fork == nil {
		return append(all, slices.Clone(before))
	}
	for _, next := range b.Fork.Branches {
		all = pathsOf(next, before, all)
	}
	return all
}

// EventTree draws a tree's paths in order, each whole on one sheet, on at most so many
// sheets. It also returns the number of paths left out.
func EventTree(tree *graph.EventTree, notes Annotations, limit int) (sheets []svg.Picture, undrawn int) {
	paths, uses := pathsOf(tree.Root, nil, nil), map[string]int{}
	for _, p := range paths {
		uses[p.end().Path]++
	}
	for done := 0; done < len(paths); {
		if len(sheets) >= limit {
			return sheets, len(paths) - done
		}
		count := 1
		for count < maxPaths && done+count < len(paths) &&
			len(columnsOf(paths[done:done+count+1])) <= max(maxQuestions, len(paths[done])) {
			count++
		}
		title := tree.Name
		if count < len(paths) {
			title += fmt.Sprintf(": paths %d to %d of %d", done+1, done+count, len(paths))
		}
		s := &treeSheet{Annotations: notes, tree: tree, paths: paths[done : done+count], uses: uses}
		sheets = append(sheets, s.draw(title))
		done += count
	}
	return sheets, 0
}

// treeSheet draws some paths of a tree.
type treeSheet struct {
	svg.Canvas
	Annotations
	tree  *graph.EventTree
	paths []path
	uses  map[string]int // how many paths of the whole tree have each name

	columns    []*column
	pitch, top float64
	keyed      []string // answers too long for their column, which a number stands for
}

// ending returns the cells of the table beside a path.
func (s *treeSheet) ending(p path) [3]string {
	end := p.end()
	note := s.Branch(p[len(p)-1])
	value := note.Value
	if s.uses[end.Path] > 1 && value != "" {
		value = "Σ " + value
	}
	if note.Mark != "" && note.Mark != Moved {
		value = strings.TrimSpace(value + " (" + string(note.Mark) + ")")
	}
	return [3]string{strings.TrimPrefix(end.Path, s.tree.Name+"."), end.Outcome, value}
}

func (s *treeSheet) draw(title string) svg.Picture {
	font, headings := svg.Font{Size: 12}, [3]string{"Path", "Outcome", "Result"}
	var widths [3]float64
	for _, p := range s.paths {
		for i, text := range s.ending(p) {
			if text != "" {
				widths[i] = max(widths[i], font.Width(headings[i])+18, min(190, font.Width(text)+16))
			}
		}
	}
	table := widths[0] + widths[1] + widths[2]
	s.columns = columnsOf(s.paths)
	s.pitch = min(150, max(22, (treeWidth-stubWidth-table)/float64(max(1, len(s.columns)))))
	right := s.left(len(s.columns)) + 4
	width := max(right+table, 480)

	bold := svg.Font{Size: 14, Bold: true}
	s.Text(4, 16, bold.Fit(title, width-8), bold)
	captions := []string{s.tree.Label, prefixed("Initiator: ", s.tree.Initiator), s.tree.Root.Answer}
	s.Text(4, 33, font.Fit(strings.Join(slices.DeleteFunc(captions, isEmpty), ". "), width-8), font)
	s.headings()
	s.branch(s.tree.Root, svg.Point{X: 4, Y: s.y(0)}, 0, 0, len(s.paths))
	x := right + 6
	for i, wide := range widths {
		if wide > 0 {
			s.Text(x, s.top-7, headings[i], svg.Font{Size: 12, Bold: true})
		}
		x += wide
	}
	for row, p := range s.paths {
		s.endRow(p, right, s.y(row), widths)
	}
	return s.Picture(title, width, s.footnotes(width))
}

// endRow writes the cells beside a path.
func (s *treeSheet) endRow(p path, left, y float64, widths [3]float64) {
	note, font := s.Branch(p[len(p)-1]), svg.Font{Size: 12}
	draw := func() {
		s.Rect(left+1, y-pathHeight/2+2, widths[0]+widths[1]+widths[2]-2, pathHeight-4,
			note.Mark.on(svg.Pen{Fill: svg.White}))
		x := left + 6
		for i, text := range s.ending(p) {
			s.Text(x, y+4, font.Fit(text, widths[i]-8), font)
			x += widths[i]
		}
	}
	tooltip := strings.TrimSpace(p.end().Path + " " + p.end().Label)
	s.Keyed(note.Key, tooltip, "", draw)
}

func isEmpty(text string) bool { return text == "" }

func prefixed(prefix, text string) string {
	if text == "" {
		return ""
	}
	return prefix + text
}

func (s *treeSheet) left(column int) float64 { return stubWidth + s.pitch*float64(column) }

func (s *treeSheet) y(row int) float64 { return s.top + pathHeight*float64(row+1) - 4 }

func (s *treeSheet) headings() {
	const start, leading = 42, 12
	font, upright := svg.Font{Size: 10.5, Anchor: svg.Middle}, s.pitch < roomyColumn
	lines, tall := make([][]string, len(s.columns)), 24.0
	for i, c := range s.columns {
		subject := c.Subject
		if number, _ := s.Sheet(c.Gate); number > 0 {
			subject += fmt.Sprintf(" (sheet %d)", number)
		}
		if upright {
			const longest = 210
			lines[i] = slices.Concat(font.Wrap(c.Label, longest, 1), font.Wrap(subject, longest, 1))
			for _, line := range lines[i] {
				tall = max(tall, font.Width(line)+10)
			}
		} else {
			lines[i] = slices.Concat(font.Wrap(c.Label, s.pitch-6, 4), font.Wrap(subject, s.pitch-6, 4))
			tall = max(tall, float64(len(lines[i])*leading+9))
		}
	}
	s.top = start + tall
	var rules [][]svg.Point
	for i := range s.columns {
		rules = append(rules, []svg.Point{{X: s.left(i), Y: s.top}, {X: s.left(i), Y: s.y(len(s.paths)-1) + 8}})
	}
	s.Lines("", svg.Pen{Stroke: svg.Rule}, rules...)
	for i, c := range s.columns {
		x, pen := s.left(i), svg.Pen{Stroke: svg.Muted, Fill: svg.Shade}
		_, link := s.Sheet(c.Gate)
		if s.Heading != nil {
			pen = s.Heading(c.Question).on(pen)
		}
		s.Group(strings.TrimSpace(c.Label+" "+c.Subject), link, func() {
			s.Rect(x, start, s.pitch, tall, pen)
			for j, line := range lines[i] {
				if offset := float64(j) - float64(len(lines[i])-1)/2; upright {
					s.Text(x+s.pitch/2+offset*10.5+3.5, s.top-5, line, svg.Font{Size: font.Size, Upwards: true})
				} else {
					s.Text(x+s.pitch/2, start+tall/2+offset*leading+3.5, line, font)
				}
			}
		})
	}
}

// branch draws, from its fork, the branch that the paths from first to before last share at a depth.
func (s *treeSheet) branch(b *graph.Branch, fork svg.Point, depth, first, last int) {
	pen, at := svg.Pen{Stroke: svg.Ink, Width: 1.3}, len(s.columns)
	if b.Fork != nil {
		at = columnOf(s.columns, b.Fork)
	}
	split, y := s.left(at), s.y(first)
	s.Lines(s.Branch(b).Key, pen, []svg.Point{fork, {X: fork.X, Y: y}, {X: split, Y: y}})
	for row := first; b.Fork != nil && row < last; {
		next, end := s.paths[row][depth+1], row+1
		for end < last && s.paths[end][depth+1] == next {
			end++
		}
		s.answer(next, split+4, s.y(row)-4)
		s.branch(next, svg.Point{X: split, Y: y}, depth+1, row, end)
		row = end
	}
}

func (s *treeSheet) answer(b *graph.Branch, x, y float64) {
	text, shown := b.Answer, b.Answer
	font := svg.Font{Size: 10.5, Colour: svg.Muted}
	if b.Failure {
		font.Colour = svg.Red
	}
	if font.Width(text) > s.pitch-4 {
		if !slices.Contains(s.keyed, text) {
			s.keyed = append(s.keyed, text)
		}
		shown = s.mark(slices.Index(s.keyed, text))
	}
	s.Text(x, y, shown, font)
}

// mark is an answer's initial, with a number if an earlier one has the same.
func (s *treeSheet) mark(index int) string {
	initial := func(text string) string { return strings.ToUpper(string([]rune(text)[:1])) }
	own, earlier := initial(s.keyed[index]), 0
	for _, text := range s.keyed[:index] {
		if initial(text) == own {
			earlier++
		}
	}
	if own < "A" { // a digit would be read as a probability
		return fmt.Sprintf("(%d)", index+1)
	}
	if earlier > 0 {
		own += fmt.Sprint(earlier + 1)
	}
	return own
}

// footnotes returns the height of the sheet.
func (s *treeSheet) footnotes(width float64) float64 {
	var notes []string
	for i, text := range s.keyed {
		notes = append(notes, s.mark(i)+" = "+text)
	}
	if slices.ContainsFunc(s.paths, func(p path) bool { return strings.HasPrefix(s.ending(p)[2], "Σ") }) {
		notes = append(notes, "Σ = the total of all paths of that name")
	}
	y, font := s.y(len(s.paths)-1)+14, svg.Font{Size: 11, Colour: svg.Muted}
	for _, line := range font.Wrap(strings.Join(notes, "; "), width-8, 4*maxPaths) {
		y += 14
		s.Text(4, y-2, line, font)
	}
	return y + 2
}
