package render

import (
	"math"
	"strconv"

	"github.com/psa-lang/psac/runtime"
)

func addGroups(section *Section, caption, heading string, list []runtime.GroupImportance) {
	table := NewTable(heading, ">Events", ">Birnbaum", ">Fussell-Vesely", ">Error", ">RAW", ">Error", ">RRW")
	for _, g := range list {
		fall, rise := ratioOrZero(g.FussellVeselyError), ratioOrZero(g.RAWError)
		birnbaum := optional(g.Birnbaum, func(x float64) string {
			spread := math.Abs(ratioOrZero(g.RAW) - 1 + ratioOrZero(g.FussellVesely))
			if fall+rise == 0 || spread == 0 {
				return Scientific(x)
			}
			return scientificTo(x, digitsOf(x, math.Abs(x)*(fall+rise)/spread, 1))
		})
		table.Add(g.Name, strconv.Itoa(g.Events), birnbaum,
			withinError(g.FussellVesely, fall, scientificTo), plusOrMinus(g.FussellVeselyError),
			withinError(g.RAW, rise, plainTo), plusOrMinus(g.RAWError), reductionWorth(g.RRW, fall))
	}
	section.AddTable(caption, table)
}

// addInitiators leaves out the table for a single initiator, which has the whole result.
func addInitiators(section *Section, list []runtime.InitiatorImportance) {
	if len(list) < 2 {
		return
	}
	table := NewTable("Initiator", ">Frequency / yr", ">Birnbaum", ">Fussell-Vesely", ">Error", ">RRW")
	for _, i := range list {
		fall, share := ratioOrZero(i.FussellVeselyError), ratioOrZero(i.FussellVesely)
		birnbaum := optional(i.Birnbaum, func(x float64) string {
			if share == 0 {
				return Scientific(x)
			}
			return scientificTo(x, digitsOf(x, x*fall/share, 1))
		})
		table.Add(i.Name, optional(i.Frequency, Scientific), birnbaum,
			withinError(i.FussellVesely, fall, scientificTo), plusOrMinus(i.FussellVeselyError), reductionWorth(i.RRW, fall))
	}
	section.AddTable("Importance of initiators", table)
}

func ratioOrZero(r *runtime.Ratio) float64 {
	if r == nil {
		return 0
	}
	return float64(*r)
}

// withinError writes no more digits than an error allows.
func withinError(r *runtime.Ratio, err float64, format func(float64, int) string) string {
	return optional(r, func(x float64) string { return format(WithoutRoundoff(x), digitsOf(x, err, 1)) })
}

// WithoutRoundoff makes 1 of a ratio whose two sides differ only by having been summed in different orders.
func WithoutRoundoff(ratio float64) float64 {
	const roundoff = 1e-14
	if math.Abs(ratio-1) < roundoff {
		return 1
	}
	return ratio
}

func plusOrMinus(err *runtime.Ratio) string {
	return optional(err, func(x float64) string { return "±" + errorText(x) })
}

// reductionWorth takes the error of Fussell-Vesely, from which its own follows.
func reductionWorth(rrw *runtime.Ratio, fall float64) string {
	if fall == 0 {
		return withinError(rrw, 0, plainTo)
	}
	return withinError(rrw, fall*ratioOrZero(rrw)*ratioOrZero(rrw), plainTo)
}

func (s *sheet) addGroups(kind, result, attribute string, list []runtime.GroupImportance) {
	for _, g := range list {
		s.add(kind, result).text("name", g.Name).text("attribute", attribute).set("count", strconv.Itoa(g.Events)).
			set("birnbaum", optional(g.Birnbaum, full)).set("fussell_vesely", optional(g.FussellVesely, full)).
			set("raw", optional(g.RAW, full)).set("rrw", optional(g.RRW, full)).
			set("fussell_vesely_error", optional(g.FussellVeselyError, full)).set("raw_error", optional(g.RAWError, full))
	}
}

func (s *sheet) addInitiators(result string, list []runtime.InitiatorImportance) {
	for _, i := range list {
		s.add("initiator_importance", result).text("name", i.Name).set("frequency", optional(i.Frequency, full)).
			set("birnbaum", optional(i.Birnbaum, full)).set("fussell_vesely", optional(i.FussellVesely, full)).
			set("rrw", optional(i.RRW, full)).set("fussell_vesely_error", optional(i.FussellVeselyError, full))
	}
}
