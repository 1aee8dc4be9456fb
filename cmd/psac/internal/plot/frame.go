package plot

import "github.com/psa-lang/psac/cmd/psac/internal/svg"

// width is that of every chart, and fits a printed page.
const width = 680

// colour tells series apart for readers with any colour vision.
func colour(i int) string {
	colours := [...]string{svg.Blue, "#d55e00", "#009e73", "#a64d8c", "#b88600", "#56b4e9"}
	return colours[i%len(colours)]
}

// key is an entry of a legend.
type key struct {
	name string
	pen  svg.Pen
}

// heading draws a title and a legend, and returns where the chart may start.
func heading(c *svg.Canvas, title string, keys []key) (top float64) {
	bold, font := svg.Font{Size: 13, Bold: true}, svg.Font{Size: textSize}
	for _, line := range bold.Wrap(title, width-8, 2) {
		top += 17
		c.Text(4, top, line, bold)
	}
	x := float64(width)
	for _, k := range keys {
		if k.name == "" {
			continue
		}
		name := font.Fit(k.name, width/2)
		if x+30+font.Width(name) > width {
			x, top = 4, top+19
		}
		if k.pen.Fill != "" {
			c.Rect(x+10, top-10, 14, 11, k.pen)
		} else {
			c.Line(k.pen, svg.Point{X: x, Y: top - 4}, svg.Point{X: x + 24, Y: top - 4})
		}
		c.Text(x+30, top, name, font)
		x += 46 + font.Width(name)
	}
	return top + 14
}

// frame draws two axes that hold some values. It returns them, and the chart's height.
func frame(c *svg.Canvas, top float64, across, up Axis, xs, ys []float64) (x, y scale, height float64) {
	const left, right, tall = 78, width - 36, 240
	x, y = across.scale(xs, left, right), up.scale(ys, top+tall, top)
	x.drawAcross(c, across.Title, top, top+tall)
	y.drawUp(c, up.Title, left, right)
	c.Rect(left, top, right-left, tall, svg.Pen{Stroke: svg.Muted})
	return x, y, top + tall + 44
}

// footnote writes under a chart, and returns the new height.
func footnote(c *svg.Canvas, height float64, text string) float64 {
	font := svg.Font{Size: 11, Colour: svg.Muted}
	for _, line := range font.Wrap(text, width-8, 4) {
		c.Text(4, height+10, line, font)
		height += 15
	}
	return height
}
