package cli

import "testing"

func TestOnlyTheCommandThatIsNamedIsMade(t *testing.T) {
	for name := range commands() {
		if made := newRoot([]string{name}).Commands(); len(made) != 1 || made[0].Name() != name {
			t.Errorf("%s makes %v", name, made)
		}
	}
	if got := len(newRoot([]string{"help", "run"}).Commands()); got != len(commands()) {
		t.Errorf("help knows of %d commands", got)
	}
}
