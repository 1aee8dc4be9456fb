package emit

import (
	"context"
	"errors"
	"slices"

	"github.com/psa-lang/psac/compiler/internal/logic"
	"github.com/psa-lang/psac/compiler/internal/model"
	"github.com/psa-lang/psac/compiler/internal/network"
	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/internal/jointree"
)

// preferredNetwork is the memory up to which a junction tree is chosen over
// diagrams without trying those.
const preferredNetwork = 400 << 20

// preferredWork is the same for a network that is solved in parts, in entries: several seconds' worth.
const preferredWork = 1 << 29

// dependencies says what kinds of dependence lie under some targets.
type dependencies struct {
	ancestors               []int
	conditional, correlated bool
}

func (e *emitter) dependenciesOf(targets []*target) dependencies {
	var d dependencies
	if len(e.Variables) == 0 && len(e.Correlations) == 0 &&
		!slices.ContainsFunc(e.Events, func(event *model.Event) bool { return event.Cases != nil }) {
		return d
	}
	var roots []logic.Ref
	for _, t := range targets {
		for _, term := range t.terms {
			roots = append(roots, term.When)
		}
	}
	if e.pending != nil {
		roots = append(roots, e.pending.formulas...)
	}
	d.ancestors = e.Ancestors(roots...)
	used := map[int]bool{}
	for _, id := range d.ancestors {
		event := e.Events[id]
		d.conditional, used[event.Capacity] = d.conditional || event.Variable != nil || event.Cases != nil, true
	}
	for _, group := range e.Correlations {
		d.correlated = d.correlated ||
			len(slices.DeleteFunc(slices.Clone(group.Members), func(m int) bool { return !used[m] })) > 1
	}
	return d
}

// isMostlyLogic reports whether nearly all the events under the targets are independent, as in a plant. Diagrams suit
// that, and to look for the parts of its network would only take time.
func (e *emitter) isMostlyLogic(d dependencies) bool {
	const oneIn = 10
	dependent := 0
	for _, id := range d.ancestors {
		if event := e.Events[id]; event.Variable != nil || event.Cases != nil {
			dependent++
		}
	}
	return oneIn*dependent < len(d.ancestors)
}

// buildNetwork returns the factor graph of some targets, and each term's place in it.
func (e *emitter) buildNetwork(targets []*target) (*ir.Network, map[*term]*ir.Marginal, error) {
	b, places := &network.Builder{Model: e.Model, Chances: e.chances}, map[*term]*ir.Marginal{}
	type job struct {
		*term
		name, label string
	}
	var jobs []job
	for _, t := range targets {
		for i, term := range t.terms {
			j, n := job{term: term}, e.Logic.Nodes[term.When.Index()]
			if len(t.terms) == 1 && t.States == nil {
				j.name, j.label = t.Name, t.Label
			} else if len(t.terms) == len(t.States) && (n.Op != logic.Leaf || e.Events[n.K].Variable == nil) {
				j.name = t.Name + " = " + t.States[i].Name
			}
			jobs = append(jobs, j)
		}
	}
	// Inner gates first, so that outer ones use their nodes.
	slices.SortStableFunc(jobs, func(a, b job) int { return a.When.Index() - b.When.Index() })
	unnamed := map[logic.Ref]*ir.Marginal{} // so that what the phases leave alone has one place
	for _, j := range jobs {
		if place, ok := unnamed[j.When]; ok && j.name == "" {
			places[j.term] = place
			continue
		}
		place, err := b.Marginal(j.When, j.name, j.label)
		if err != nil {
			return nil, nil, err
		}
		places[j.term] = &place
		if j.name == "" {
			unnamed[j.When] = &place
		}
	}
	return &b.Network, places, nil
}

// tryNetwork gives the program a junction tree if one fits in some memory.
func (e *emitter) tryNetwork(ctx context.Context, targets []*target, memory int64) error {
	return e.adoptNetwork(targets, func(g *factorGraph) error {
		return jointree.Triangulate(ctx, g.Network, min(memory, e.Memory))
	})
}

// tryNetworkInParts gives the program a network without a tree, if the queries that are expected can be answered from
// parts of it with a limited amount of work.
func (e *emitter) tryNetworkInParts(ctx context.Context, targets []*target, work float64) error {
	return e.adoptNetwork(targets, func(g *factorGraph) error {
		n := *g.Network
		n.PartEntries = int(max(1, min(preferredNetwork, e.Memory)/jointree.BytesPerEntry))
		// A saved program may be given any evidence. As a last resort, each query is left to find if it is too wide.
		query := jointree.Query{Whole: e.NeedNetwork || e.KeepHouses && !e.LastResort, MaxWork: work}
		query.Hasty = work < jointree.MaxWork
		observed := map[string]bool{}
		for _, position := range e.Evidence {
			observed[e.Model.Targets[position].Name] = !e.LastResort
		}
		for _, t := range targets {
			for _, term := range t.terms {
				query.Wanted = append(query.Wanted, g.places[term].Node)
				if observed[t.Name] {
					query.Findings = append(query.Findings, jointree.Finding{Marginal: *g.places[term], Is: 1, IsNot: 1})
				}
			}
		}
		_, err := jointree.Divide(ctx, &n, e.Values.Code, query)
		if err == nil {
			g.PartEntries = n.PartEntries
		}
		return err
	})
}

// factorGraph is a network, and each term's place in it.
type factorGraph struct {
	*ir.Network
	places map[*term]*ir.Marginal
}

// adoptNetwork gives the program the network of all its targets, if prepare finds a way to solve that.
func (e *emitter) adoptNetwork(targets []*target, prepare func(*factorGraph) error) error {
	if e.graph == nil {
		n, places, err := e.buildNetwork(targets)
		if err != nil {
			return err
		}
		e.graph = &factorGraph{n, places}
	}
	if err := prepare(e.graph); err != nil {
		return err
	}
	e.program.Network = e.graph.Network
	for term, place := range e.graph.places {
		term.marginal = place
	}
	return nil
}

// FactorGraph returns the network of some targets, without a junction tree, and the
// arithmetic that its tables refer to.
func FactorGraph(m *model.Model, options Options) (*ir.Network, error) {
	e := newEmitter(m, options)
	isConstraint := func(position int) bool { return m.Targets[position].Constraint }
	targets, leftOut, err := e.lower(slices.DeleteFunc(slices.Clone(options.Targets), isConstraint))
	err = errors.Join(append(leftOut, err)...)
	if err != nil {
		return nil, err
	}
	n, _, err := e.buildNetwork(targets)
	return n, err
}
