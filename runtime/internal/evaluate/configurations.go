package evaluate

import (
	"errors"
	"slices"

	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/internal/units"
	"github.com/psa-lang/psac/runtime/internal/plant"
	"github.com/psa-lang/psac/runtime/internal/point"
)

// Configurations estimates one target's frequency under many sets of numbers, on logic that is prepared once.
type Configurations struct {
	terms    []*Term
	prepared *plant.Configurations
}

// NewConfigurations prepares a problem's first target. It returns nil if each set of numbers needs a [Solve] of its
// own: where diagrams serve, where events are not independent, and under evidence.
func NewConfigurations(problem Problem) (*Configurations, error) {
	t := newTargets(problem)[0]
	needsMore := func(term *Term) bool { return term.Hazard != "" }
	if !t.Estimated || problem.Joint.Condition != nil || slices.ContainsFunc(t.Terms, needsMore) {
		return nil, nil
	}
	positions := map[*Term]int{}
	for i, term := range t.Terms {
		positions[term] = i
	}
	sum := plantSum(&Sum{Target: t, Terms: t.Terms}, func(term *Term) int { return positions[term] })
	request := plant.Request{Terms: plantTerms(t.Terms), Sums: []plant.Sum{sum}, Limits: problem.Options.Limits}
	prepared, err := plant.NewConfigurations(plantModel(problem.Joint.Model, problem.Options.Gain), request)
	if errors.Is(err, plant.ErrDependent) {
		return nil, nil
	}
	return &Configurations{t.Terms, prepared}, err
}

// Prepared returns the logic, which takes the configurations that [Configurations.Of] gives.
func (c *Configurations) Prepared() *plant.Configurations { return c.prepared }

// Of returns the configuration of a model's numbers, whose sum is the frequency.
func (c *Configurations) Of(model *point.Model) plant.Configuration {
	rate := func(term int) float64 {
		if slot := c.terms[term].Frequency; slot != ir.None {
			return model.Value(slot) * units.Year
		}
		return 1
	}
	return plant.Configuration{Value: model.Value, Rate: rate}
}
