package diagram

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/psa-lang/psac/cmd/psac/internal/graph"
	"github.com/psa-lang/psac/cmd/psac/internal/svg"
)

// Sheet is one page of a diagram.
type Sheet struct {
	svg.Picture
	Anchor string
}

// The measures of a fault tree.
const (
	columnWidth, boxWidth = 122, 106
	rowHeight, boxHeight  = 124, 74
	symbolHeight          = 26
	titleHeight           = 46
)

// The outlines of symbols, from the middle of their top.
const (
	andShape      = "m-13,26v-13a13,13 0 0 1 26,0v13z"
	orShape       = "q13,7 13,26q-13,-9-26,0q0,-19 13,-26z"
	xorShape      = orShape + "m-13,30q13,-9 26,0"
	notShape      = "a3,3 0 0 0 0,6l-11,20h22l-11,-20a3,3 0 0 0 0,-6z"
	circleShape   = "a11,11 0 0 0 0,22a11,11 0 0 0 0,-22z"
	ovalShape     = "a17,10 0 0 0 0,20a17,10 0 0 0 0,-20z"
	diamondShape  = "l15,11l-15,11l-15,-11z"
	houseShape    = "l11,9v13h-22v-13z"
	boltShape     = "h4l-3,9h7l-12,14l3,-10h-7l5,-13z"
	transferShape = "l13,22h-26z"
)

func outline() svg.Pen { return svg.Pen{Stroke: svg.Ink, Fill: svg.White} }

// painter draws one sheet.
type painter struct {
	svg.Canvas
	trees  *FaultTrees
	number int
	note   func(*graph.Node) Note

	wires  [][]svg.Point
	placed []placed
}

// placed is a cell, and the middle of its top.
type placed struct {
	*cell
	at svg.Point
}

func (p *painter) join(points ...svg.Point) { p.wires = append(p.wires, points) }

// Draw returns the sheets, with a note on each node.
func (f *FaultTrees) Draw(note func(*graph.Node) Note) []Sheet {
	var sheets []Sheet
	for i, s := range f.sheets {
		if f.skipped[i+1] {
			continue
		}
		p := &painter{trees: f, number: i + 1, note: note}
		columns, rows := s.root.size()
		width := float64(max(columns, 4)*columnWidth + 8)
		title := fmt.Sprintf("Sheet %d: %s", i+1, s.root.owner)
		if s.root.node.Name == "" {
			title += ", continued"
		}
		font := svg.Font{Size: 14, Bold: true}
		p.Text(4, 16, font.Fit(title, width-8), font)
		p.origins(s.from, width)
		p.place(s.root, (width-float64(columns*columnWidth))/2, titleHeight)
		p.Lines("", svg.Pen{Stroke: svg.Ink}, p.wires...)
		for _, c := range p.placed {
			p.node(c.cell, c.at.X, c.at.Y)
		}
		picture := p.Picture(title, width, float64(titleHeight+rows*rowHeight-12))
		sheets = append(sheets, Sheet{picture, f.anchor(i + 1)})
	}
	return sheets
}

// origins links back to the sheets that transfer to this one.
func (p *painter) origins(from []int, width float64) {
	x, font := 4.0, svg.Font{Size: 11, Colour: svg.Blue}
	for i, number := range from {
		text := fmt.Sprint(number)
		if i == 0 {
			text = "From sheet " + text
		}
		if x > width-130 {
			p.Text(x, 33, fmt.Sprintf("and %d more", len(from)-i), svg.Font{Size: 11})
			return
		}
		if i < len(from)-1 {
			text += ","
		}
		p.Group("", p.trees.anchor(number), func() { p.Text(x, 33, text, font) })
		x += font.Width(text) + 4
	}
}

// place lays out a cell and what is under it, and returns the x of its middle.
func (p *painter) place(c *cell, left, top float64) float64 {
	wide, _ := c.size()
	middle, bus := left+float64(wide*columnWidth)/2, top+rowHeight-9
	first, last := middle, middle
	for _, column := range c.columns() {
		drop := left + 3
		if len(column) == 1 {
			drop = p.place(column[0], left, top+rowHeight)
			p.join(svg.Point{X: drop, Y: bus}, svg.Point{X: drop, Y: top + rowHeight})
		}
		for i := 0; len(column) > 1 && i < len(column); i++ {
			y := top + float64((i+1)*rowHeight)
			side := p.place(column[i], left+3, y) - boxWidth/2
			p.join(svg.Point{X: drop, Y: bus}, svg.Point{X: drop, Y: y + boxHeight/2},
				svg.Point{X: side, Y: y + boxHeight/2})
		}
		wide, _ := column[0].size()
		first, last, left = min(first, drop), max(last, drop), left+float64(wide*columnWidth)
	}
	stem := top + boxHeight + 5
	if len(c.inputs) > 0 {
		stem = bus
		p.join(svg.Point{X: first, Y: bus}, svg.Point{X: last, Y: bus})
	}
	p.join(svg.Point{X: middle, Y: top}, svg.Point{X: middle, Y: stem})
	p.placed = append(p.placed, placed{c, svg.Point{X: middle, Y: top}})
	return middle
}

func (p *painter) node(c *cell, x, top float64) {
	n, link := c.node, ""
	isTransfer := n.IsGate() && c.inputs == nil
	if isTransfer {
		link = p.trees.Anchor(n)
	}
	facts := append([]string{n.Name, n.Label, n.Symbol()}, n.Groups...)
	tooltip := strings.Join(strings.Fields(strings.Join(facts, " ")), " ")
	if n.Kind == graph.Test {
		tooltip = n.Text
	}
	note := p.note(n)
	draw := func() {
		y := top + boxHeight + 5
		if n.Name != "" || n.Label != "" || n.Kind == graph.Test {
			p.box(n, note, x, top)
		}
		if isTransfer {
			p.transfer(n, x, y)
		} else {
			symbol(&p.Canvas, n, x, y)
		}
	}
	p.Keyed(note.Key, tooltip, link, draw)
}

func (p *painter) box(n *graph.Node, note Note, x, top float64) {
	const room, leading = boxWidth - 6, 12
	pen, plain := outline(), svg.Font{Size: 10.5, Anchor: svg.Middle}
	if n.IsGate() {
		pen.Fill = svg.Shade
	}
	p.Rect(x-boxWidth/2, top, boxWidth, boxHeight, note.Mark.on(pen))
	p.Text(x-11, top+boxHeight+10, string(note.Mark), svg.Font{Size: 9.5, Anchor: svg.End, Colour: note.Mark.colour()})
	bold, label := plain, n.Label
	bold.Bold = true
	if n.Kind == graph.Test {
		label = n.Text
	}
	names := bold.Wrap(n.Name, room, 5)
	if label != "" {
		names = bold.Wrap(n.Name, room, 2)
	}
	labels := plain.Wrap(label, room, 5-len(names))
	y := top + 11 + float64(5-len(names)-len(labels))*leading/2
	for i, line := range append(names, labels...) {
		font := plain
		font.Bold = i < len(names)
		p.Text(x, y+float64(i*leading), line, font)
	}
	plain.Colour, plain.Class = svg.Blue, "value"
	p.Text(x, top+boxHeight-4.5, plain.Fit(note.Value, room+4), plain)
}

func (p *painter) transfer(n *graph.Node, x, y float64) {
	text, font := "not drawn", svg.Font{Size: 10.5, Colour: svg.Blue}
	switch home := p.trees.home[n]; home {
	case 0:
		font.Colour = svg.Muted
	case p.number:
		text = "this sheet"
	default:
		text = fmt.Sprint("sheet ", home)
	}
	p.Shape(x, y, transferShape, outline())
	p.Text(x+11, y+12, text, font)
}

func symbol(c *svg.Canvas, n *graph.Node, x, y float64) {
	shapes := [...]string{
		graph.And: andShape, graph.Or: orShape, graph.Xor: xorShape, graph.Not: notShape, graph.Vote: orShape, graph.Same: "",
		graph.Basic: circleShape, graph.Undeveloped: diamondShape, graph.Conditional: ovalShape, graph.House: houseShape,
		graph.Initiator: boltShape, graph.Test: ovalShape,
	}
	if n.Kind != graph.Same {
		c.Shape(x, y, shapes[n.Kind], outline())
	}
	font, text := svg.Font{Size: 10.5, Colour: svg.Muted}, ""
	switch {
	case n.CommonCause:
		text = "CCF"
	case n.Groups != nil:
		text = "corr."
	case n.Kind == graph.Vote:
		font.Colour, font.Bold, text = "", true, fmt.Sprintf("%s of %d", n.Text, len(n.Inputs))
	case n.IsGate():
		text = n.Symbol()
	}
	c.Text(x+15, y+symbolHeight/2+2, font.Fit(text, columnWidth/2-13), font)
}

// Key explains the symbols that the sheets use.
func (f *FaultTrees) Key() svg.Picture {
	names := [...]string{
		graph.And: "All inputs", graph.Or: "Any input", graph.Xor: "An odd number of inputs", graph.Not: "Not the input",
		graph.Vote: "At least k of n inputs", graph.Same: "",
		graph.Basic: "Basic event", graph.Undeveloped: "Event with no probability",
		graph.Conditional: "Event that depends on others",
		graph.House:       "House", graph.Initiator: "Initiator", graph.Test: "Condition",
	}
	var used [len(names)]*graph.Node
	transfers := false
	var shared, correlated bool
	note := func(c *cell) {
		shared = shared || c.node.CommonCause
		correlated = correlated || c.node.Groups != nil && !c.node.CommonCause
		if c.node.IsGate() && c.inputs == nil {
			transfers = true
		} else {
			used[c.node.Kind] = cmp.Or(used[c.node.Kind], c.node)
		}
	}
	for _, s := range f.sheets {
		s.root.each(note)
	}
	var c svg.Canvas
	const pitch, across = 112, 6
	count := 0
	entry := func(name string) (x, y float64) {
		x, y = float64(count%across*pitch+pitch/2), float64(count/across*68+4)
		font := svg.Font{Size: 10.5, Anchor: svg.Middle}
		for i, line := range font.Wrap(name, pitch-6, 2) {
			c.Text(x, y+43+12*float64(i), line, font)
		}
		count++
		return x, y
	}
	for kind, n := range used {
		if n != nil && names[kind] != "" {
			x, y := entry(names[kind])
			symbol(&c, &graph.Node{Kind: n.Kind, Text: n.Text, Inputs: n.Inputs}, x, y)
		}
	}
	if shared {
		x, y := entry("In a common-cause group")
		symbol(&c, &graph.Node{Kind: graph.Basic, CommonCause: true}, x, y)
	}
	if correlated {
		x, y := entry("Has a correlated capacity")
		symbol(&c, &graph.Node{Kind: graph.Basic, Groups: []string{}}, x, y)
	}
	if transfers {
		x, y := entry("Transfer: developed elsewhere")
		c.Shape(x, y, transferShape, outline())
	}
	return c.Picture("Symbols", pitch*across, float64((count+across-1)/across*68))
}
