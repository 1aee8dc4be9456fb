package diff

import (
	"cmp"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/psa-lang/psac/cmd/psac/internal/answer"
	"github.com/psa-lang/psac/cmd/psac/internal/delta"
	"github.com/psa-lang/psac/compiler"
	"github.com/psa-lang/psac/internal/introspect"
	"github.com/psa-lang/psac/lang"
	"github.com/psa-lang/psac/runtime"
	"github.com/psa-lang/psac/runtime/input"
	"github.com/psa-lang/psac/runtime/program"
)

// side is a version that has been read. Its declarations and results go by their
// names in the new version; its model and programs keep their own.
type side struct {
	Version
	*flat
	model           *compiler.Model // only for compiling
	whole           *compiler.Model // if the options ask to keep it
	renames, former map[string]string
	lines           map[*lang.Source][]int // where each starts

	files   []*lang.Source
	overlay map[string][]byte // see tables

	report  runtime.Report
	found   map[string]runtime.Result
	runs    []run
	unknown map[string]error // targets that were asked for and that it lacks

	tableNames map[string][]string // by checksum
}

// run is a program, and what it was asked.
type run struct {
	program *program.Program
	query   runtime.Query
}

func (c *comparison) loadBoth(before, after Version) error {
	var oldErr, newErr error
	var loading sync.WaitGroup
	loading.Go(func() { c.before, oldErr = c.load(before) })
	c.after, newErr = c.load(after)
	loading.Wait()
	if oldErr != nil && newErr != nil && after.alone != nil {
		before.Sources.Paths, after.Sources.Paths, after.alone = before.alone, after.alone, nil
		if c.loadBoth(before, after) == nil {
			c.note("The file's folder has errors as one model, so the file is compared alone.")
			return nil
		}
	}
	return cmp.Or(oldErr, newErr)
}

func (c *comparison) load(v Version) (*side, error) {
	s := &side{
		Version: v, found: map[string]runtime.Result{}, unknown: map[string]error{}, lines: map[*lang.Source][]int{},
	}
	var decls []*lang.Decl
	read, err := v.load(c.ctx)
	if err == nil {
		s.model, s.files = read.Model.Stripped(c.cache), read.Sources
		if c.KeepSides {
			s.whole = read.Model
		}
		decls, err = read.Model.Flatten(c.ctx)
	}
	if err == nil {
		s.flat, err = newFlat(decls)
	}
	if err != nil {
		return nil, v.explain(err)
	}
	return s, nil
}

// dropModel frees the memory of the model, unless it must be compiled again for its cut sets.
func (s *side) dropModel() {
	if !slices.ContainsFunc(s.runs, func(r run) bool { return introspect.HasNetwork(r.program) }) {
		s.model = nil
	}
}

// lacks reports whether a result was asked for by a name that the side does not know.
func (s *side) lacks(result string) bool {
	for name := range s.unknown {
		if introspect.Selects(name, result) {
			return true
		}
	}
	return false
}

// evaluate compiles a model for a query, and runs it.
func (c *comparison) evaluate(model *compiler.Model, query runtime.Query) (run, *runtime.Report, error) {
	options := c.Compile
	options.Targets, options.All, options.Scenarios = query.Targets, query.All, query.Scenarios
	request := answer.Request{Model: model, Options: options, Query: query}
	if !query.Deadline.IsZero() { // both versions get the same work, and leave time for the rest
		const parts = 3
		request.Options.TimeLimit /= parts
		request.Query.TimeLimit /= parts
		request.Query.Deadline = time.Now().Add(min(request.Query.TimeLimit, time.Until(query.Deadline)))
	}
	a, err := request.Get(c.ctx)
	query.Deadline = time.Time{} // a later run is of use only if it is whole
	return run{a.Program, query}, a.Report, err
}

// resultsUnder evaluates some results of a side under one of its scenarios.
func (c *comparison) resultsUnder(s *side, scenario string, targets []string) ([]runtime.Result, error) {
	query := c.Query
	query.Targets, query.All = s.ownNames(targets), false
	query.Scenarios, query.Compare = s.ownNames([]string{scenario}), false
	query.Set = s.Sources.Set // compiled in already, but it must prevail over the scenario's too
	_, report, err := c.evaluate(s.model, query)
	if err != nil {
		return nil, err
	}
	return s.renamed(report.Results), nil
}

// ownNames undoes newName.
func (s *side) ownNames(names []string) (own []string) {
	for _, name := range names {
		own = append(own, translate(s.former, name))
	}
	return own
}

// renamed gives results their new names, in place.
func (s *side) renamed(results []runtime.Result) []runtime.Result {
	for i := range results {
		result := &results[i]
		result.Name = s.newName(result.Name)
		for j := range result.Ranking {
			result.Ranking[j].Name = s.newName(result.Ranking[j].Name)
		}
	}
	return results
}

// addResults evaluates a side, passing over the targets that it lacks.
func (c *comparison) addResults(s *side, targets []string, all bool) error {
	if s.Sources.Paths == nil { // an empty model, which knows none of the names in the query
		for _, name := range targets {
			s.unknown[name] = errors.New("no model")
		}
		return nil
	}
	own, query := s.ownNames(targets), c.Query
	query.Targets, query.All, query.Scenarios = own, all, s.ownNames(query.Scenarios)
	r, report, err := c.evaluate(s.model, query)
	if unknown, ok := errors.AsType[*input.UnknownNameError](err); ok && slices.Contains(own, unknown.Name) {
		i := slices.Index(own, unknown.Name)
		s.unknown[targets[i]] = err
		if len(targets) == 1 && !all {
			return nil
		}
		return c.addResults(s, slices.Delete(slices.Clone(targets), i, i+1), all)
	} else if err != nil {
		return s.explain(err)
	}
	s.runs = append(s.runs, r)
	s.merge(report)
	for _, note := range report.Notes {
		c.note(s.Name + ": " + s.shown(note))
	}
	return nil
}

// merge adds the results that the side does not have yet, under their new names.
func (s *side) merge(report *runtime.Report) {
	for _, scenario := range report.Scenarios[len(s.report.Scenarios):] {
		s.report.Scenarios = append(s.report.Scenarios, runtime.Scenario{Name: scenario.Name})
	}
	for i, result := range s.renamed(report.Results) {
		if _, repeated := s.found[result.Name]; repeated {
			continue
		}
		s.report.Results = append(s.report.Results, result)
		s.found[result.Name] = result
		for j, scenario := range report.Scenarios {
			scenario.Results[i].Name = result.Name
			s.report.Scenarios[j].Results = append(s.report.Scenarios[j].Results, scenario.Results[i])
		}
	}
}

func (c *comparison) compareResults() error {
	var targets []string
	for _, name := range c.Query.Targets {
		targets = append(targets, c.before.newName(name))
	}
	for _, s := range []*side{c.before, c.after} {
		if err := c.addResults(s, targets, c.Query.All); err != nil {
			return err
		}
	}
	for _, name := range targets {
		if c.before.unknown[name] != nil && c.after.unknown[name] != nil {
			return c.after.unknown[name]
		}
	}
	// A gate is reported by default while nothing uses it, which may be in one version only.
	for _, pair := range [][2]*side{{c.before, c.after}, {c.after, c.before}} {
		s, other := pair[0], pair[1]
		var wanted []string
		for _, r := range other.report.Results {
			_, has := s.found[r.Name]
			if d := s.byName[r.Name]; !has && d != nil && d.Kind == other.byName[r.Name].kind() {
				wanted = append(wanted, r.Name)
			}
		}
		if wanted != nil {
			if err := c.addResults(s, wanted, false); err != nil {
				return err
			}
		}
	}
	c.Results = delta.CompareReports(&c.before.report, &c.after.report)
	return nil
}
