package cli

import (
	"context"
	"errors"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/psa-lang/psac/cmd/psac/internal/answer"
	"github.com/psa-lang/psac/cmd/psac/internal/diff"
	"github.com/psa-lang/psac/cmd/psac/internal/render"
	"github.com/psa-lang/psac/compiler"
	"github.com/spf13/cobra"
)

type diffFlags struct {
	queryFlags
	revision, as, failAbove string
	accept                  []string
	format                  render.Format
}

// notCompared lists the options of run whose output diff has no use for.
func notCompared() []string {
	return []string{
		"form", "cutoff", "max-order", "rare", "convergence", "importance", "sweep", "steps", "log", "mpe", "retrofit",
	}
}

func newDiff() *cobra.Command {
	flags := diffFlags{format: render.AsText}
	cmd := &cobra.Command{
		Use:   "diff {OLD NEW | --git REV [MODEL...]}",
		Short: "Say what changed in a model, and what that does to its results",
		Long: `Diff compares the meaning of two versions of a model: the declarations added, removed,
renamed and changed, each result before and after, the cut sets gained and lost, and how
much of the change each edit accounts for. Order and layout are no change.

--git REV compares a revision with the work tree. --git A...B shows what B changed since
it left A, and --git A..B compares the two. Without B, both end in the work tree.`,
		Example: `  psac diff old/ new/
  psac diff --git HEAD --format html > change.html
  psac diff --git origin/main...HEAD plant/ --target CoreDamage --fail-above 5% --format markdown
  psac diff --git origin/main... plant/ --fail-above 5% --accept OldGoal`,
		RunE: flags.run,
	}
	set := cmd.Flags()
	set.StringVar(&flags.revision, "git", "",
		"take the old version from this `REV` of the model's repository, or compare A...B")
	set.StringVar(&flags.as, "as", "", "take OLD and NEW as versions of this `FILE`, within its model (for git difftool)")
	set.StringVar(&flags.failAbove, "fail-above", "",
		"exit with status 3 if a check is weakened, or a result may have risen by more than this `PERCENT`, such as 5%")
	set.StringArrayVar(&flags.accept, "accept", nil,
		"with --fail-above, accept the change to the requirement, outcome or scenario of this `NAME` (repeatable)")
	flags.register(cmd)
	addChoice(cmd, &flags.format, "format", "how to write the comparison",
		render.AsText, render.AsMarkdown, render.AsJSON, asHTML)
	set.Lookup("cutsets").Usage = "list the `N` most probable cut sets gained and lost; 0 compares none (default 10)"
	for _, name := range notCompared() {
		_ = set.MarkHidden(name) // the flag exists
	}
	return cmd
}

func (f *diffFlags) run(cmd *cobra.Command, paths []string) error {
	options, sources, err := f.parse(cmd, paths)
	if err != nil {
		return err
	}
	began := time.Now()
	d, err := f.compareInTime(cmd, sources, options)
	if err != nil {
		return err
	}
	var text string
	switch f.format {
	case render.AsJSON:
		text, err = render.JSON(d, "  ")
	case render.AsMarkdown:
		text = d.Layout().Markdown()
	case asHTML:
		text, err = changePage(cmd, d, options, began)
	default:
		text = d.Layout().Text()
	}
	if err == nil {
		err = emit(cmd, text)
	}
	if err == nil && d.Limit != nil && !d.Limit.Passed {
		say(cmd, describe(errors.New(d.Limit.String())))
		return exitStatus(exitRequirement)
	}
	return err
}

func (f *diffFlags) parse(cmd *cobra.Command, paths []string) (options diff.Options, _ compiler.Sources, _ error) {
	changed := cmd.Flags().Changed
	for _, name := range notCompared() {
		if changed(name) {
			return options, compiler.Sources{}, usagef("--%s does not apply to diff", name)
		}
	}
	if changed("git") && len(paths) == 0 {
		paths = []string{"."}
	}
	j, err := f.job(cmd, paths)
	switch {
	case err != nil:
	case changed("git") && (f.revision == "" || changed("as")):
		err = usagef("--git needs a revision, and does not go with --as")
	case !changed("git") && len(paths) != 2:
		err = usagef("name the old and the new version, or a revision with --git")
	case changed("accept") && !changed("fail-above"):
		err = usagef("--accept applies only with --fail-above")
	case changed("fail-above"):
		options.FailAbove, err = parsePercent(f.failAbove)
	}
	options.CutSets, options.Accept = 10, composed(f.accept)
	options.KeepSides = f.format == asHTML
	if changed("cutsets") {
		options.CutSets = f.cutSets.Top
	}
	j.query.CutSets, j.options.CutSets = nil, false // they are a step of their own, which may fail
	options.Compile, options.Query = j.options, j.query
	return options, j.sources, err
}

// parsePercent insists on the sign, since 0.05 and 5 could each mean either.
func parsePercent(text string) (*float64, error) {
	digits, signed := strings.CutSuffix(strings.TrimSpace(text), "%")
	percent, err := strconv.ParseFloat(strings.TrimSpace(digits), 64)
	if err != nil || !(percent >= 0) || math.IsInf(percent, 0) || !signed && percent != 0 {
		return nil, usagef("--fail-above %s: expected a percentage, such as 5%%", text)
	}
	return new(percent / 100), nil
}

func (f *diffFlags) compareInTime(cmd *cobra.Command, sources compiler.Sources, o diff.Options) (*diff.Diff, error) {
	w := job{options: o.Compile}.start(cmd)
	defer w.end()
	if f.revision != "" {
		w.disarm() // or the copies of the revisions would be left behind
	}
	w.bar.enter("comparing")
	o.Compile.Work, o.Query.Deadline = &w.bar.work, w.deadline
	d, err := f.compare(w.ctx, sources, o)
	return d, answer.Blame(w.ctx, err)
}

func (f *diffFlags) compare(ctx context.Context, sources compiler.Sources, options diff.Options) (*diff.Diff, error) {
	if f.revision != "" {
		catchSignals() // so that the copies of the revisions are removed
		return diff.CompareInGit(ctx, f.revision, sources, options)
	}
	before, err := f.version(sources.Paths[0], sources)
	if err != nil {
		return nil, err
	}
	after, err := f.version(sources.Paths[1], sources)
	if err != nil {
		return nil, err
	}
	return diff.Compare(ctx, before, after, options)
}

func (f *diffFlags) version(path string, sources compiler.Sources) (diff.Version, error) {
	if f.as != "" {
		return diff.InPlace(path, f.as, sources)
	}
	sources.Paths = []string{path}
	if path == diff.Absent {
		sources.Paths = nil
	}
	return diff.Version{Name: path, Sources: sources}, nil
}
