package runtime

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"sort"
	"strconv"
	"strings"
	"sync"

	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/runtime/input"
	"github.com/psa-lang/psac/runtime/internal/hazard"
)

// capacityLevels are the probabilities that define the HCLPF and the median capacity.
var capacityLevels = [2]float64{0.01, 0.5}

// capacity is where a fragility curve reaches a level.
type capacity struct {
	position, err float64
	found         bool
}

// fragility returns a watch's probability at a node.
func (r *regime) fragility(w *watch, n *node) float64 { return min(1, w.sum(n.mean)/r.likelihood()) }

// extend carries the fragility curves past the hazard curve, where a capacity lies
// beyond its end.
func (r *regime) extend(from, to float64) error {
	const reach = 3.5 // a factor of about 30
	unit := cmp.Or(r.hazard.Unit.Scale, 1)
	lower := hazard.Marks(from-reach, from, unit)
	slices.Reverse(lower)
	for side, marks := range [][]float64{lower, hazard.Marks(to, to+reach, unit)} {
		end, before := []float64{from, to}[side], []*node{nil}
		for _, mark := range marks {
			beyond := slices.ContainsFunc(r.watches, func(w *watch) bool {
				p := r.fragility(w, r.nodes[end])
				moving := before[0] == nil || math.Abs(p-r.fragility(w, before[0])) > 1e-3*p
				return moving && (side == 0 && p > capacityLevels[0]/2 || side == 1 && p > 1e-12 && p < (1+capacityLevels[1])/2)
			})
			if !beyond {
				break
			}
			panel := []hazard.Panel{{From: min(mark, end), To: max(mark, end)}}
			if err := r.visitPanels(panel); err != nil {
				// A function of the intensity need make sense only within the curve.
				maps.DeleteFunc(r.nodes, func(position float64, n *node) bool { return (position < from || position > to) && !n.plotted })
				r.idle = sync.Pool{}
				return r.ctx.Err()
			}
			r.plot(panel)
			r.beyond, before[0], end = append(r.beyond, panel...), r.nodes[end], mark
		}
	}
	return nil
}

// findCapacities interpolates each watch's capacities, and sharpens them with a
// node at each guess.
func (r *regime) findCapacities() error {
	rounds := 3
	if r.cells.members != nil {
		if rounds = 1; len(r.watches) > 8 {
			rounds = 0
		}
	}
	for round := 0; ; round++ {
		nodes := r.sorted()
		positions, probabilities := make([]float64, len(nodes)), make([]float64, len(nodes))
		var guesses []float64
		for _, w := range r.watches {
			for i, n := range nodes {
				positions[i], probabilities[i] = n.position, r.fragility(w, n)
			}
			for i, level := range capacityLevels {
				x, slope, found := hazard.Crossing(positions, probabilities, level)
				if before := w.capacities[i]; found {
					above := nodes[sort.SearchFloat64s(positions, x-1e-12)]
					doubt := 0.02 * (above.position - x) // of an interpolation never checked
					if nearest := r.nodes[before.position]; before.found {
						above, doubt = cmp.Or(nearest, above), math.Abs(x-before.position)/4
					}
					w.capacities[i], guesses = capacity{x, doubt + coverage*math.Sqrt(above.variance(w))/r.likelihood()/slope, true}, append(guesses, x)
				}
			}
		}
		if round == rounds {
			return nil
		}
		if err := r.sharpen(guesses); err != nil {
			return err
		}
	}
}

func (r *regime) sharpen(guesses []float64) error {
	if err := r.visit(guesses); err != nil || r.cells.members == nil {
		return err
	}
	for _, w := range r.watches {
		for i, c := range w.capacities {
			if !c.found {
				continue
			}
			nodes := []*node{r.nodes[c.position]}
			goals := []goal{{2e-2, 1e9}, {[]float64{1.5e-3, 5e-4}[i], 2e7 / float64(len(r.watches))}}
			if r.query.Tolerance > 0 {
				goals = []goal{{2 * r.query.Tolerance, 20e9}}
			}
			if err := cmp.Or(r.estimate(nodes), r.refine(nodes, []*watch{w}, func(*node) float64 { return 1 }, goals)); err != nil {
				return err
			}
		}
	}
	return nil
}

// intensity converts a position to the unit that results use.
func (r *regime) intensity(position float64) float64 {
	x, _ := strconv.ParseFloat(strconv.FormatFloat(unitOf(r.hazard).In(math.Exp(position)), 'g', 12, 64), 64)
	return x
}

// unitOf is g for any acceleration, however the curve was written.
func unitOf(h *ir.Hazard) input.Unit {
	if h.Dimension.Unit().Name == "g" {
		return h.Dimension.Unit()
	}
	return h.Unit
}

// watchOf returns a target's watch if it is integrated over exactly one hazard.
func (s *session) watchOf(t *target) (*regime, *watch) {
	var found []*watch
	var home *regime
	for _, r := range s.regimes {
		for i := 0; r.hazard != nil && i < len(r.watches); i++ {
			if r.watches[i].target == t {
				found, home = append(found, r.watches[i]), r
			}
		}
	}
	if len(found) != 1 || t.bounded || t.States != nil {
		return nil, nil
	}
	return home, found[0]
}

func (s *session) exposure(t *target) Exposure {
	r, w := s.watchOf(t)
	if r == nil || r == s.regimes[0] {
		return Exposure{}
	}
	out := r.bins(w, t.total().frequency)
	if c := w.capacities[0]; c.found {
		out.HCLPF, out.HCLPFError = new(r.intensity(c.position)), new(r.intensity(c.position)*c.err)
	}
	if c := w.capacities[1]; c.found {
		out.Median = new(r.intensity(c.position))
	}
	for _, n := range r.sorted() {
		if n.plotted {
			round := slices.Contains(r.edges, n.position) || slices.ContainsFunc(r.beyond, func(p hazard.Panel) bool { return p.From == n.position || p.To == n.position })
			out.Fragility = append(out.Fragility, FragilityPoint{
				Intensity: r.intensity(n.position), Mean: r.fragility(w, n), Error: (coverage*math.Sqrt(n.variance(w)) + n.unseen[w]) / r.likelihood(), Round: round,
			})
		}
	}
	return out
}

// bins splits a watch's frequency by intensity.
func (r *regime) bins(w *watch, total float64) Exposure {
	out := Exposure{Hazard: r.hazard.Name, IntensityUnit: unitOf(r.hazard).Name}
	for i, edge := range r.edges {
		if out.Bins = append(out.Bins, Bin{From: r.intensity(edge)}); i+1 < len(r.edges) {
			out.Bins[i].To = new(r.intensity(r.edges[i+1]))
		}
	}
	visited := 0
	weigh(r.panels, r.curves, func(position, weight float64, tail bool) {
		bin := len(out.Bins) - 1
		if !tail {
			bin = sort.SearchFloat64s(r.edges, r.panels[visited/hazard.Order].To) - 1
		}
		out.Bins[min(bin, len(out.Bins)-1)].Frequency += weight * w.sum(r.nodes[position].mean) / r.likelihood()
		visited++
	})
	for i := 0; total > 0 && i < len(out.Bins); i++ {
		out.Bins[i].Share = out.Bins[i].Frequency / total
	}
	out.TailShare = new(out.Bins[len(out.Bins)-1].Share)
	return out
}

// strength answers "how strong was it?" for a hazard with a curve.
func (s *session) strength(r *Result) {
	h := s.hazard(r.Name)
	if h == nil {
		return
	}
	if given, ok := s.pinned[h.Intensity]; ok {
		r.States = States{{unitOf(h).Format(given), 1}}
		return
	}
	base := s.regimes[0]
	if h != s.evidence.ambient {
		r.Notes = append(r.Notes, "No evidence depends on this hazard, so its curve is all there is to know.")
		return
	}
	w := base.watches[len(base.watches)-1]
	r.Method, r.Error = Integrated, new(w.err/s.likelihood())
	for _, bin := range base.bins(w, 1).Bins {
		name := fmt.Sprint("above ", bin.From)
		if bin.To != nil {
			name = fmt.Sprint(bin.From, " to ", *bin.To)
		}
		r.States = append(r.States, State{strings.TrimSpace(name + " " + unitOf(h).Name), bin.Share})
	}
}

func (s *session) hazardCurves() []HazardCurves {
	var all []HazardCurves
	for _, r := range s.regimes {
		if r.curves == nil {
			continue
		}
		out := HazardCurves{Name: r.hazard.Name, Unit: unitOf(r.hazard).Name}
		for _, curve := range r.curves {
			own := WeightedCurve{Weight: curve.Weight}
			for i, position := range curve.At {
				own.Points = append(own.Points, Point{X: r.intensity(position), Y: curve.Rates[i]})
			}
			out.Curves = append(out.Curves, own)
		}
		all = append(all, out)
	}
	return all
}
