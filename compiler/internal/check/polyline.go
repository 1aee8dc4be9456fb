package check

import (
	"math"
	"slices"

	"github.com/psa-lang/psac/internal/ir"
)

// polyline cuts a line through some points into straight pieces no longer than a
// step. A piece has the fields of the point that its segment starts from, with x and
// y moved to its middle, and also its length, its direction (dx, dy), and how far
// along the line its middle lies.
func (k *call) polyline() value {
	points := k.asTable(k.named["points"])
	x, y := k.coordinates(points)
	if k.failed || points.count < 2 {
		return k.fail("a polyline needs at least two points")
	}
	step, ok := k.fixed(k.at, k.named["step"].expr, x.like(k.quantity("step", x.dim, positive)), k.subject("step"))
	xs, ys := k.fixedColumn(x, points.count), k.fixedColumn(y, points.count)
	if !ok || k.failed {
		return nil
	}
	var segment, midX, midY, length, dx, dy, along []float64
	travelled := 0.0
	for i := range points.count - 1 {
		size := math.Hypot(xs[i+1]-xs[i], ys[i+1]-ys[i])
		pieces := math.Ceil(size / step * (1 - 1e-12))
		if !(float64(len(segment))+pieces <= maxRows) {
			return k.fail("the line would have more than %d pieces; lengthen the step", maxRows)
		}
		for piece := 0.5; piece < pieces; piece++ {
			share := piece / pieces
			segment, length, along = append(segment, float64(i)), append(length, size/pieces), append(along, travelled+share*size)
			midX, midY = append(midX, xs[i]+share*(xs[i+1]-xs[i])), append(midY, ys[i]+share*(ys[i+1]-ys[i]))
			dx, dy = append(dx, (xs[i+1]-xs[i])/size), append(dy, (ys[i+1]-ys[i])/size)
		}
		travelled += size
	}
	if segment == nil {
		return k.fail("the line has no length")
	}
	t := k.newTable(len(segment))
	t.add("x", x.like(k.data(midX)))
	t.add("y", x.like(k.data(midY)))
	t.add("length", x.like(k.data(length)))
	t.add("along", x.like(k.data(along)))
	t.add("dx", number{slot: k.data(dx)})
	t.add("dy", number{slot: k.data(dy)})
	segments := k.data(segment)
	for i, name := range points.names {
		if array, like := slotOf(points.columns[i]); !slices.Contains(t.names, name) {
			counter := k.counter()
			t.add(name, like(k.loop(ir.Tabulate, 0, counter, k.Values.Const(float64(t.count)), k.element(array, k.element(segments, counter))), nil))
		} else if name != "x" && name != "y" {
			return k.fail("polyline computes the field %s, so the points cannot have one", name)
		}
	}
	return t
}

func (k *call) fixedColumn(column number, count int) []float64 {
	values := make([]float64, count)
	for i := 0; i < count && !k.failed; i++ {
		var ok bool
		values[i], ok = k.fixed(k.at, k.expr, column.like(k.element(column.slot, k.Values.Const(float64(i)))), k.subject("a coordinate"))
		k.failed = !ok
	}
	return values
}
