package exchange_test

import (
	"os"
	"strings"
	"testing"
)

func TestXMLGivesTheSameResults(t *testing.T) {
	for _, name := range []string{"numbers.psa", "plant.psa"} {
		t.Run(name, func(t *testing.T) {
			model := load(t, name, fixture(t, name))
			want, text := solve(t, model), toXML(t, model)
			again := load(t, "out.xml", text)
			solve(t, again).holds(t, want, 1e-10, text)
			solve(t, load(t, "out.psa", toPSA(again))).holds(t, want, 1e-10, toPSA(again))
			needSCRAM(t)
			want.holds(t, scram(t, t.TempDir(), text, map[string]float64{"Running": 0.75, "Refuelling": 0.25}), scramDigits,
				text)
		})
	}
}

func TestXMLKeepsLabelsAndSharedDraws(t *testing.T) {
	const model = `component Pair(p) {
		event a "First" = p
		event b = p
		gate both = a and b
	}
	// Two of a kind.
	event own[2] "Apart" ~ uniform(0, 0.2)
	part pair = Pair(uniform(0, 0.1))
	ccf C { members = [pair.a, pair.b], model = beta_factor(0.1) }`
	got := toPSA(load(t, "out.xml", toXML(t, load(t, "in.psa", model))))
	for _, want := range []string{
		"// Two of a kind.\nevent `own[0]` \"Apart\" ~ uniform(0, 0.2)", "event `own[1]` \"Apart\" ~ uniform(0, 0.2)",
		"param `C-draw` ~ uniform(0, 0.1)", "event `pair.a` \"First\" = `C-draw`", "event `pair.b` = `C-draw`",
	} {
		if !strings.Contains(got, want) {
			t.Errorf("no %s in:\n%s", want, got)
		}
	}
}

func TestXMLKeepsTheMarkOfAGoodOutcome(t *testing.T) {
	const model = `event Pump = 0.1
	outcome Ok { good = true }
	outcome Lost
	outcome Fine = [Ok]
	sequence Trip {
		initiator = 1 / yr
		if Pump { end Lost } else { end Ok }
	}`
	text := toXML(t, load(t, "in.psa", model))
	again := toPSA(load(t, "out.xml", text))
	if !strings.Contains(strings.Join(strings.Fields(again), " "), "outcome Ok { good = true }") ||
		strings.Count(again, "good") != 1 {
		t.Errorf("the mark is not on Ok alone:\n%s", again)
	}
	load(t, "out.psa", again)
	_, err := tryLoad("out.xml", strings.Replace(text, `psac-good-Ok" value="true"`, `psac-good-Ok" value="yes"`, 1))
	if err == nil || !strings.Contains(err.Error(), "psac-good-Ok is true or false") {
		t.Errorf("a mark that is neither gave %v", err)
	}
}

func TestXMLRefusesByName(t *testing.T) {
	const events = "event a = 0.1\nevent b = 0.2\ngate g = a or b\n"
	for model, want := range map[string]string{
		"event e ~ triangular(0, 0.1, 0.3)": "event e cannot be written in " +
			"Open-PSA: the format has no triangular",
		"event e ~ histogram(0, [0.1: 1, 0.2: 3])": "histogram(…) has no safe form",
		"event e = normal_cdf(-2)":                 "no function normal_cdf",
		"initiator i = 1 / yr\ngate top = i and a": "gate top cannot be written in " +
			"Open-PSA: it holds the initiator i",
		"variable v = [\"x\": 0.5, \"y\": 0.5]": "variable v cannot be written",
		"metric m = 2":                          "metric m cannot be written",
		"event e = if g then 0.1 else 0": "event e cannot be written in " +
			"Open-PSA: a number cannot depend on the event a",
		"sequence s { initiator = a, if b { end as x } else { end as y } }":    "it is started by a",
		"house h = true\ngate t = a and \"x\" == (if h then \"x\" else \"y\")": "gate t cannot be written",
		"constraint c = not g": "constraint c cannot be written",
		"house h = true\nhouse k = h\nsequence s { set k = false, end as x }":           "it sets k",
		"event e[2] ~ uniform(0, 0.1)\nccf c { members = e, model = beta_factor(0.1) }": "drawn apart",
		"sequence s { fork { when a chance 0.5 { end as x } when b { end as x } } }":    "reaches x by branches that may overlap",
	} {
		if text, diags := tryXML(t, load(t, "in.psa", events+model)); text != "" || !strings.Contains(diags.Error(), want) {
			t.Errorf("%s\ngot: %v\nwant: %s", model, diags, want)
		}
	}
}

// FuzzConvert holds whatever loads to the promise of convert: an error, or a file that loads.
func FuzzConvert(f *testing.F) {
	for _, name := range []string{"numbers.psa", "plant.psa", "instructions.xml"} {
		data, err := os.ReadFile("testdata/" + name)
		if err != nil {
			f.Fatal(err)
		}
		f.Add(string(data))
	}
	f.Fuzz(func(t *testing.T, text string) {
		model, err := tryLoad("in", text)
		if err != nil {
			return
		}
		if model.Files()[0].Foreign {
			load(t, "out.psa", toPSA(model))
		}
		if written, diags := tryXML(t, model); !diags.HasErrors() {
			load(t, "out.xml", written)
		}
	})
}
