package integral

import (
	"errors"
	"math"
	"slices"
	"sort"

	"github.com/psa-lang/psac/runtime/internal/hazard"
)

const (
	// A panel is halved if its halves differ from it by this share of the whole integral.
	// Under correlation the factors' error is larger, and every node costs far more.
	independentTolerance, correlatedTolerance = 1e-8, 1e-5
	// gapMargin turns the gap between a panel and its halves into an error. At a jump
	// the halves are only about twice as good as the whole.
	gapMargin = 2
	// rounding is the relative error of summing some thousand products.
	rounding = 1e-13

	// Halving stops at these limits, and there is no answer if the panels then still
	// disagree by more than unsettled.
	maxHalvings, maxNewPanels = 32, 2000
	unsettled                 = 1e-3
	// A panel narrower than this was made to close in on a jump.
	jumpWidth = 1e-4
)

// ErrUnsettled says that halving the panels reached its limit.
var ErrUnsettled = errors.New("the result changes too quickly with the intensity, and its integral did not settle")

// layOut chooses the panels. Under correlation the independent case stands in for
// the shape of the integrand.
func (s *solver) layOut() error {
	from, to := hazard.Span(s.Hazard.Curves)
	s.edges = slices.Concat([]float64{from}, hazard.Marks(from, to, s.Hazard.Unit), []float64{to})
	plain := hazard.Panels(s.Hazard.Curves, s.edges, 1)
	s.panels = hazard.Cut(plain, s.Hazard.Breakpoints)
	if err := s.evaluateIndependent(positionsOf(plain)); err != nil {
		return err
	}
	s.plot(plain)
	tolerance := independentTolerance
	if s.Correlation != nil {
		tolerance = correlatedTolerance
	}
	if err := s.adapt(tolerance, s.evaluateIndependent); err != nil {
		return err
	}
	if s.Correlation == nil {
		s.panels = halved(s.panels)
	}
	s.weighNodes()
	return nil
}

func positionsOf(panels []hazard.Panel) []float64 {
	var positions []float64
	for _, panel := range panels {
		nodes := panel.Nodes()
		positions = append(positions, nodes[:]...)
	}
	return positions
}

func halved(panels []hazard.Panel) []hazard.Panel {
	var halves []hazard.Panel
	for _, panel := range panels {
		both := panel.Halves()
		halves = append(halves, both[:]...)
	}
	return halves
}

func (s *solver) plot(panels []hazard.Panel) {
	for _, position := range positionsOf(panels) {
		s.nodes[position].plotted = true
	}
}

func (s *solver) weighNodes() {
	for _, n := range s.nodes {
		n.Weight = 0
	}
	hazard.Weigh(s.panels, s.Hazard.Curves, func(position, weight float64) { s.nodes[position].Weight += weight })
}

// adapt halves each panel until its halves agree with it, and sets the panels' errors.
func (s *solver) adapt(tolerance float64, evaluate func(positions []float64) error) error {
	most := len(s.panels) + maxNewPanels
	for round := 0; ; round++ {
		if err := evaluate(positionsOf(slices.Concat(s.panels, halved(s.panels)))); err != nil {
			return err
		}
		next, scales := s.halveRough(tolerance)
		if len(next) == len(s.panels) {
			return nil
		}
		if round == maxHalvings || len(next) > most {
			for j, scale := range scales {
				if s.panelErrors[j] > unsettled*scale {
					return ErrUnsettled
				}
			}
			return nil
		}
		s.panels = next
	}
}

// halveRough sets the panels' errors. It returns the panels with the worst halved, and
// what each sum's error was judged against.
func (s *solver) halveRough(tolerance float64) (next []hazard.Panel, scales []float64) {
	scales = withFloors(s.Sums, s.overPanels(halved(s.panels)...))
	clear(s.panelErrors)
	for _, panel := range s.panels {
		halves := panel.Halves()
		coarse := s.overPanels(panel)
		fine := s.overPanels(halves[:]...)
		rough := false
		for j := range s.Sums {
			gap := math.Abs(coarse[j] - fine[j])
			if s.nodes[panel.From].replicates != nil {
				gap = max(0, gap-s.noise(panel, &s.Sums[j]))
			}
			s.panelErrors[j] += gapMargin*gap + rounding*math.Abs(fine[j])
			rough = rough || gap > tolerance*scales[j]
		}
		if rough && !panel.IsSliver() {
			next = append(next, halves[:]...)
		} else {
			next = append(next, panel)
		}
	}
	return next, scales
}

// overPanels returns each sum's integral over some panels, without the tails.
func (s *solver) overPanels(panels ...hazard.Panel) []float64 {
	totals := make([]float64, len(s.Sums))
	for _, panel := range panels {
		weights := panel.Weights(s.Hazard.Curves)
		for i, position := range panel.Nodes() {
			if weights[i] == 0 { // where the curves are flat, a node may have been dropped
				continue
			}
			mean := s.nodes[position].mean
			for j := range s.Sums {
				totals[j] += weights[i] * s.Sums[j].Of(mean)
			}
		}
	}
	return totals
}

// noise returns how much of the gap between a panel and its halves may be chance.
func (s *solver) noise(panel hazard.Panel, sum *Sum) float64 {
	halves := panel.Halves()
	variance := 0.0
	for _, own := range []hazard.Panel{panel, halves[0], halves[1]} {
		weights := own.Weights(s.Hazard.Curves)
		for i, position := range own.Nodes() {
			variance += weights[i] * weights[i] * s.nodes[position].variance(sum)
		}
	}
	return errorMultiplier * math.Sqrt(variance)
}

// bins splits each sum's integral by intensity.
func (s *solver) bins() [][]float64 {
	bins := make([][]float64, len(s.Sums))
	for j := range bins {
		bins[j] = make([]float64, len(s.edges))
	}
	for _, panel := range s.panels {
		bin := max(0, sort.SearchFloat64s(s.edges, panel.To)-1)
		for j, part := range s.overPanels(panel) {
			bins[j][bin] += part
		}
	}
	hazard.WeighTails(s.panels, s.Hazard.Curves, func(position, weight float64) {
		for j := 0; weight != 0 && j < len(bins); j++ {
			bins[j][len(s.edges)-1] += weight * s.Sums[j].Of(s.nodes[position].mean)
		}
	})
	return bins
}

// cuts returns the edges, the round positions past them, and where the integrand jumps.
func (s *solver) cuts() []float64 {
	cuts := slices.Concat(s.edges, s.beyond, s.Hazard.Breakpoints)
	for _, panel := range s.panels {
		if panel.To-panel.From < jumpWidth && !panel.IsSliver() {
			cuts = append(cuts, panel.From, panel.To)
		}
	}
	slices.Sort(cuts)
	return slices.Compact(cuts)
}
