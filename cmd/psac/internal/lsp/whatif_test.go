package lsp

import (
	"strings"
	"testing"
)

const whatIfModel = `param q ~ lognormal(mean: 1e-3, error_factor: 3)
initiator Trip = 0.5 / yr
event pump[2] = q with { system = "AFW" }
ccf Pumps { members = pump, model = beta_factor(0.05) }
gate Damage = Trip and all(pump)
scenario Out { set pump[0] = true }
scenario Failed { observe pump[1] = true }
scenario Aged { set select(system: "AFW") = scaled(10), set q = scaled(2) }
metric Added = (frequency(Damage, under: Out) - frequency(Damage)) * 12 h
requirement Outage = frequency(Damage, under: Out) < 1e-2 / yr
requirement Goal = percentile(frequency(Damage, under: Aged), 95%) < 1 / yr
`

func TestWhatIfForms(t *testing.T) {
	e := newEditor(t, modernEditor, nil)
	// at puts the cursor where a text has it.
	at := func(text string) positionParams {
		return e.typeIn("a.psa", strings.Replace(whatIfModel, strings.Replace(text, "‸", "", 1), text, 1))
	}
	for text, want := range map[string]string{
		"under: O‸ut": "a.psa:6:Out", "under: ‸Aged": "a.psa:8:Aged", "set pu‸mp": "a.psa:3:pump",
		"observe pu‸mp": "a.psa:3:pump", "set ‸q = scaled": "a.psa:1:q", "percentile(frequency(D‸amage": "a.psa:5:Damage",
	} {
		e.same(e.places(ask[[]location](e, "textDocument/definition", at(text))), want)
	}
	uses := referenceParams{positionParams: at("scenario O‸ut")}
	e.same(e.places(ask[[]location](e, "textDocument/references", uses)), "a.psa:9:Out", "a.psa:10:Out")
	edit := ask[workspaceEdit](e, "textDocument/rename", renameParams{at("under: A‸ged"), "Old"})
	for _, edits := range edit.Changes {
		e.same([]string{e.edited("a.psa", edits)}, strings.ReplaceAll(whatIfModel, "Aged", "Old"))
	}
	if len(edit.Changes) != 1 {
		t.Errorf("the rename gives %+v", edit)
	}
	for text, want := range map[string]string{
		"sca‸led(10)": "scaled", "perc‸entile": "percentile", "under: O‸ut": "scenario",
	} {
		if got := ask[hover](e, "textDocument/hover", at(text)).Contents.Value; !strings.Contains(got, want) {
			t.Errorf("the hover at %s is %q", text, got)
		}
	}
}
