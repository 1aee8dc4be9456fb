// Package svg draws pictures that stand alone as files, and can be pasted into HTML.
// Every word passes through [Escape], so none is ever taken for markup.
package svg

import (
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/psa-lang/psac/internal/display"
)

// The colours that all pictures share.
const (
	Ink   = "#1b1f24"
	Muted = "#57606a"
	Rule  = "#d8dde3"
	Shade = "#f1f4f7"
	Blue  = "#14599c"
	White = "#fff"
	Red   = "#b3261e"
)

// usualSize is that of most words in the trees, and is stated once for a picture.
const usualSize = 10.5

// Picture is a finished drawing.
type Picture struct {
	Title  string
	SVG    string
	Height float64
}

// Canvas is a drawing in progress. Its y runs downwards.
type Canvas struct{ body strings.Builder }

// Point is a place on a canvas.
type Point struct{ X, Y float64 }

// Pen says how to draw a shape. What it leaves empty is not drawn.
type Pen struct {
	Stroke, Fill, Dash string
	Width              float64 // 0 is 1
}

func (p Pen) attributes() string {
	text := ` fill="` + cmp.Or(p.Fill, "none") + `"`
	if p.Stroke != "" {
		text += ` stroke="` + p.Stroke + `"`
	}
	if p.Width != 0 {
		text += ` stroke-width="` + number(p.Width) + `"`
	}
	if p.Dash != "" {
		text += ` stroke-dasharray="` + p.Dash + `"`
	}
	return text
}

// Anchor is the part of a text that sits at its position.
type Anchor string

// The anchors. The zero value is the text's start.
const (
	Middle Anchor = "middle"
	End    Anchor = "end"
)

// Font says how to write a text.
type Font struct {
	Size    float64
	Colour  string
	Anchor  Anchor
	Bold    bool
	Upwards bool
	// Class, a constant, lets a page's script find the text. Such a text is written even if it is empty.
	Class string
}

func number(x float64) string { return strconv.FormatFloat(math.Round(x*10)/10+0, 'f', -1, 64) }

// Escape makes any text safe between tags or quotes, in XML and in HTML.
func Escape(text string) string {
	var b strings.Builder
	for _, r := range display.Printable(text) {
		switch r {
		case '&', '<', '>', '"', '\'':
			fmt.Fprintf(&b, "&#%d;", r)
		case 0xFFFE, 0xFFFF: // XML forbids them
			b.WriteRune('\uFFFD')
		default:
			b.WriteRune(r)
		}
	}
	return b.String()
}

// Rect draws a rectangle from its top left corner.
func (c *Canvas) Rect(x, y, width, height float64, pen Pen) {
	fmt.Fprintf(&c.body, `<rect x="%s" y="%s" width="%s" height="%s"%s/>`, number(x), number(y), number(width),
		number(height), pen.attributes())
}

// Line joins some points.
func (c *Canvas) Line(pen Pen, points ...Point) { c.Lines("", pen, points) }

// Lines draws several lines as one element, which a browser opens sooner than many. With a key, a page's script
// can light it.
func (c *Canvas) Lines(key string, pen Pen, lines ...[]Point) {
	var data strings.Builder
	for _, points := range lines {
		if len(points) < 2 {
			continue
		}
		data.WriteString("M")
		for _, p := range points {
			data.WriteString(" " + number(p.X) + "," + number(p.Y))
		}
	}
	if data.Len() > 0 {
		c.body.WriteString(`<path d="` + data.String() + `"` + keyAttribute(key) + pen.attributes() + `/>`)
	}
}

func keyAttribute(key string) string {
	if key == "" {
		return ""
	}
	return ` data-key="` + Escape(key) + `"`
}

// Shape draws path data, which must be a constant in relative commands, from a point.
func (c *Canvas) Shape(x, y float64, path string, pen Pen) {
	fmt.Fprintf(&c.body, `<path d="M%s,%s%s"%s/>`, number(x), number(y), path, pen.attributes())
}

// Text writes one line on a baseline.
func (c *Canvas) Text(x, y float64, text string, font Font) {
	if text == "" && font.Class == "" {
		return
	}
	fmt.Fprintf(&c.body, `<text x="%s" y="%s"`, number(x), number(y))
	if font.Size != usualSize {
		c.body.WriteString(` font-size="` + number(font.Size) + `"`)
	}
	if font.Class != "" {
		c.body.WriteString(` class="` + font.Class + `"`)
	}
	if font.Colour != "" {
		c.body.WriteString(` fill="` + font.Colour + `"`)
	}
	if font.Anchor != "" {
		c.body.WriteString(` text-anchor="` + string(font.Anchor) + `"`)
	}
	if font.Bold {
		c.body.WriteString(` font-weight="bold"`)
	}
	if font.Upwards {
		fmt.Fprintf(&c.body, ` transform="rotate(-90 %s %s)"`, number(x), number(y))
	}
	c.body.WriteString(">" + Escape(text) + "</text>")
}

// Group gives what is drawn a tooltip, and a link to an element of the page. Either
// may be empty.
func (c *Canvas) Group(tooltip, id string, draw func()) {
	open, end := "<g>", "</g>\n"
	if id != "" {
		open, end = `<a href="#`+Escape(id)+`">`, "</a>\n"
	}
	c.body.WriteString(open)
	if tooltip != "" {
		c.body.WriteString("<title>" + Escape(tooltip) + "</title>")
	}
	draw()
	c.body.WriteString(end)
}

// Keyed is [Canvas.Group] with a key, by which a page's script can light what is drawn. The key may be empty.
func (c *Canvas) Keyed(key, tooltip, id string, draw func()) {
	c.body.WriteString("<g" + keyAttribute(key) + ">")
	if tooltip != "" {
		c.body.WriteString("<title>" + Escape(tooltip) + "</title>")
	}
	if id == "" {
		draw()
	} else {
		c.Group("", id, draw)
	}
	c.body.WriteString("</g>")
}

// Picture finishes the drawing.
func (c *Canvas) Picture(title string, width, height float64) Picture {
	return Picture{title, fmt.Sprintf(
		`<svg xmlns="http://www.w3.org/2000/svg" width="%[1]s" height="%[2]s" viewBox="0 0 %[1]s %[2]s" `+
			`font-family="Helvetica,Arial,sans-serif" font-size="%[6]s" style="font-size-adjust:ch-width 0.556" fill="%[3]s">`+
			`<title>%[4]s</title><rect width="100%%" height="100%%" fill="#fff"/>`+"\n%[5]s</svg>\n",
		number(width), number(height), Ink, Escape(title), c.body.String(), number(usualSize)), height}
}
