package oracle

import (
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/psa-lang/psac/compiler"
	"github.com/psa-lang/psac/runtime"
	"github.com/psa-lang/psac/runtime/input"
)

// overlappingOutages takes out valves and trains of a station, two or three at a time. Some raise a frequency, or make
// a failure less likely.
func overlappingOutages(t *testing.T, rng *rand.Rand, count int) *input.Schedule {
	schedule := &input.Schedule{Limit: 1e-6}
	for i := range count {
		name := fmt.Sprintf(pick(rng, "%sValve%d", "%sOut[%d]"), pick(rng, "Power", "Water", "Feed", "Bleed"), rng.IntN(3))
		set := override(t, name, "true")
		if rng.IntN(8) == 0 {
			set = pick(rng, override(t, "Gale", "0.3 / yr"), override(t, "Grid", "1e-6"), override(t, "Dark", "true"))
		}
		start := time.Duration(i) * time.Hour
		schedule.Outages = append(schedule.Outages, input.Outage{
			Name: fmt.Sprint(i), Start: start, End: start + 150*time.Minute, Set: []input.Override{set},
		})
	}
	return schedule
}

// The errors of many windows partly cancel, and a sum's error counts on that. Half the stations have rules, which are
// applied state by state, and which some pairs of outages suspend.
func TestLongSchedulesAgreeWithDiagrams(t *testing.T) {
	const galeTree = "initiator Gale = 0.02 / yr\nsequence Wind { initiator = Gale\n goto Cool }\n"
	const stationRules = `event Mend = 0.3
event Both = 2e-3
rules Review {
  delete [PowerOut[0], PowerOut[1]], delete [FeedOut[0], FeedOut[2]], delete [FeedOut[1], PowerOut[2]]
  replace [FeedValve0, FeedValve1] with Both
  add Mend to [Grid]
}`
	var windows, sums errorTally
	leastShare, hasRules := 1.0, true
	forSeeds(t, 6, func(t *testing.T, rng *rand.Rand) {
		text := station(rng, false) + galeTree
		options := compiler.Options{Targets: []string{"Lost"}, Keep: []string{"*Valve*", "*Out*", "Gale", "Grid", "Dark"}}
		options.CutSets = true
		hasRules = !hasRules
		if hasRules {
			text += stationRules
		}
		query := runtime.Query{Targets: options.Targets, Schedule: overlappingOutages(t, rng, 40)}
		p := compile(t, text, options)
		want := must(runtime.Run(t.Context(), p, query))(t).Schedules[0]
		p = withoutDiagrams(t, p)
		if hasRules {
			options.Memory, options.CutSets = noRoom, false
			p = compile(t, text, options)
		}
		query.Tolerance, query.TimeLimit = 0.05, 2*littleEffort
		got := must(runtime.Run(t.Context(), p, query))(t).Schedules[0]
		if want.Method != runtime.Exact || got.Method != runtime.Bounded || hasRules && !isPending(p) {
			t.Fatalf("the methods are %s and %s", want.Method, got.Method)
		}
		size, plain := want.Mean.Value, 0.0
		for i, w := range got.Windows {
			windows.checkFigure(t, fmt.Sprint(w.Out), w.Frequency, want.Windows[i].Frequency.Value, size)
			windows.checkFigure(t, fmt.Sprint("what ", w.Out, " adds"), w.Added, want.Windows[i].Added.Value, size)
			plain += w.Added.Error
		}
		sums.checkFigure(t, "the whole", got.Added, want.Added.Value, size)
		sums.checkFigure(t, "the mean", got.Mean, want.Mean.Value, size)
		spared := map[string]float64{}
		for _, outage := range want.Outages {
			spared[outage.Name] = outage.Added.Value
		}
		for _, outage := range got.Outages {
			sums.checkFigure(t, "outage "+outage.Name, outage.Added, spared[outage.Name], size)
		}
		leastShare = min(leastShare, got.Added.Error/plain)
	})
	if leastShare > 0.6 {
		t.Errorf("the error of the whole is never below %v of the sum of those of the windows", leastShare)
	}
	windows.expectCalibrated(t)
	sums.expectCalibrated(t)
}
