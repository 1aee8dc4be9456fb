package study

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/psa-lang/psac/internal/units"
	"github.com/psa-lang/psac/runtime/input"
	"github.com/psa-lang/psac/runtime/internal/report"
)

// A schedule is cut into windows at every start and end. With F a window's frequency, F₀ that with nothing out and T
// its length,
//
//	added probability = (F − F₀) · T        allowed time = limit / (F − F₀)
//
// The first is the incremental conditional probability of configuration risk management. It is an expected number of
// occurrences, which is a probability so long as it is small. Frequencies are taken as constant within a window.

const (
	hoursPerYear = units.Year / 3600
	// baseShare is the part of the tolerance that the base case gets, since its error enters every difference.
	baseShare = 1.0 / 3
)

// window is a time in which one configuration holds.
type window struct {
	from, to time.Duration
	out      []int // the outages, by position
	own      *configuration
	without  []*configuration // for each of those
}

// timeline is a schedule in windows.
type timeline struct {
	input.Schedule
	all     *configurations
	base    *configuration
	windows []window
}

// Schedule returns a result over a schedule, or nil if only a share of the work was done.
func Schedule(ctx context.Context, subject Subject, schedule input.Schedule) (*report.ScheduleRisk, error) {
	t := &timeline{Schedule: schedule, all: newConfigurations(subject)}
	t.base = t.all.find("", nil, "with nothing out")
	t.base.tolerance *= baseShare
	if err := t.cut(); err != nil {
		return nil, err
	}
	if err := t.all.solver.prepare(ctx, ""); err != nil {
		return nil, err
	}
	if err := t.all.findBaseline(ctx, t.base); err != nil {
		return nil, err
	}
	if err := subject.Ledger.Do(ctx, t.all); err != nil || subject.Ledger.IsPartial() {
		return nil, err
	}
	return t.describe(), nil
}

func (t *timeline) cut() error {
	borders := []time.Duration{0}
	for _, outage := range t.Outages {
		borders = append(borders, outage.Start, outage.End)
	}
	slices.Sort(borders)
	borders = slices.Compact(borders)
	for i, to := range borders[1:] {
		w := window{from: borders[i], to: to}
		for number, outage := range t.Outages {
			if outage.Start <= w.from && w.to <= outage.End {
				w.out = append(w.out, number)
			}
		}
		if err := t.checkAgreement(w.out); err != nil {
			return err
		}
		w.own = t.configurationOf(w.out)
		for j := range w.out {
			w.without = append(w.without, t.configurationOf(slices.Delete(slices.Clone(w.out), j, j+1)))
		}
		t.windows = append(t.windows, w)
	}
	return nil
}

// checkAgreement refuses outages that hold at once and give one name two values.
func (t *timeline) checkAgreement(out []int) error {
	type setting struct {
		value  input.Quantity
		outage string
	}
	known := map[string]setting{}
	for _, number := range out {
		outage := t.Outages[number]
		last, place := lastByName(outage.Set), cmp.Or(outage.Place, outage.Name)
		for _, written := range outage.Set {
			value := last[written.Name].Value
			if other, ok := known[written.Name]; ok && meaning(other.value) != meaning(value) {
				return fmt.Errorf("%s: it sets %s to %s while %s sets it to %s",
					place, written.Name, value, other.outage, other.value)
			}
			known[written.Name] = setting{value, place}
		}
	}
	return nil
}

func (t *timeline) configurationOf(out []int) *configuration {
	var set []input.Override
	var places []string
	for _, number := range out {
		outage := t.Outages[number]
		set = append(set, outage.Set...)
		places = append(places, cmp.Or(outage.Place, outage.Name))
	}
	return t.all.find("", set, strings.Join(places, " with "))
}

func (t *timeline) describe() *report.ScheduleRisk {
	r := &report.ScheduleRisk{
		Result: t.all.solver.Name, Method: t.all.method(), Hours: t.windows[len(t.windows)-1].to.Hours(),
		Base: t.base.value, Limit: t.Limit, Configurations: len(t.all.list), Notes: t.all.notes(),
	}
	for _, outage := range t.Outages {
		r.Outages = append(r.Outages, report.OutageRisk{
			Name: outage.Name, From: outage.Start.Hours(), To: outage.End.Hours(),
			Start: t.date(outage.Start), End: t.date(outage.End),
		})
	}
	added, spared := t.all.newRises(), make([]*rises, len(t.Outages))
	for number := range spared {
		spared[number] = t.all.newRises()
	}
	for _, w := range t.windows {
		years := (w.to - w.from).Hours() / hoursPerYear
		added.add(years, w.own, t.base)
		own := t.describeWindow(w)
		own.Cumulative = added.figure()
		r.Windows = append(r.Windows, own)
		r.Mean = plus(r.Mean, years*hoursPerYear/r.Hours, own.Frequency)
		for i, number := range w.out {
			spared[number].add(years, w.own, w.without[i])
		}
	}
	r.Added = added.figure()
	r.Mean.Error = min(r.Mean.Error, plus(r.Base, hoursPerYear/r.Hours, r.Added).Error)
	for number := range spared {
		r.Outages[number].Added = spared[number].figure()
	}
	slices.SortStableFunc(r.Outages, func(a, b report.OutageRisk) int { return cmp.Compare(b.Added.Value, a.Added.Value) })
	r.Reached = timeToLimit(func(side float64) *float64 { return reached(r.Windows, t.Limit, side) })
	const rare = 0.1 // where an expected number is 5% above the probability of one or more
	if r.Added.Value > rare {
		r.Notes = append(r.Notes, "What is added is an expected number of occurrences. "+
			"It is too large here to be read as a probability.")
	}
	return r
}

func (t *timeline) describeWindow(w window) report.Window {
	rise := t.all.difference(w.own, t.base)
	own := report.Window{
		From: w.from.Hours(), To: w.to.Hours(), Start: t.date(w.from), End: t.date(w.to), Out: []string{},
		Frequency: w.own.value, Added: plus(report.Figure{}, (w.to-w.from).Hours()/hoursPerYear, rise),
	}
	own.Allowed = timeToLimit(func(side float64) *float64 {
		const rounding = 1e-13 // of the base, below which a rise is none
		if rate := rise.Value + side*rise.Error; rate > rounding*t.base.value.Value {
			return new(t.Limit / rate * hoursPerYear)
		}
		return nil
	})
	for i, number := range w.out {
		name := t.Outages[number].Name
		own.Out = append(own.Out, name)
		own.Returns = append(own.Returns, report.ReturnToService{
			Name: name, Frequency: w.without[i].value, Reduction: t.all.difference(w.own, w.without[i]),
		})
	}
	slices.SortStableFunc(own.Returns, func(a, b report.ReturnToService) int {
		return cmp.Compare(b.Reduction.Value, a.Reduction.Value)
	})
	return own
}

// timeToLimit takes the time for a risk that is moved by its error: up with a side of 1, and down with -1.
func timeToLimit(hours func(side float64) *float64) report.TimeToLimit {
	return report.TimeToLimit{Hours: hours(0), Least: hours(1), Most: hours(-1)}
}

// reached returns when the added probability first comes to a limit, or nil.
func reached(windows []report.Window, limit, side float64) *float64 {
	before := 0.0
	for _, w := range windows {
		after := w.Cumulative.Value + side*w.Cumulative.Error
		if after >= limit {
			return new(w.From + (w.To-w.From)*(limit-before)/(after-before))
		}
		before = after
	}
	return nil
}

// date writes a time of the schedule, if that has dates.
func (t *timeline) date(elapsed time.Duration) string {
	if t.Origin.IsZero() {
		return ""
	}
	moment, layout := t.Origin.Add(elapsed), "2006-01-02 15:04"
	if moment.Second() != 0 {
		layout += ":05"
	}
	if t.Zoned {
		_, offset := t.Origin.Zone() // which must not follow this machine's summer time
		moment = moment.In(time.FixedZone("", offset))
		layout += "Z07:00"
	}
	return moment.Format(layout)
}
