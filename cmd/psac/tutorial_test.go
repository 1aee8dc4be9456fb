package main

import (
	"bufio"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// reader follows the tutorial in an empty folder.
type reader struct {
	*testing.T
	folder  string
	watched *bufio.Scanner
}

// The tutorial's blocks are a file to save (psa), an edit to one (diff), commands and
// lines of their output (console), and further lines from the running watch (text).
func TestTutorial(t *testing.T) {
	for _, tool := range []string{"sh", "git"} {
		if _, err := exec.LookPath(tool); err != nil {
			t.Skip(err)
		}
	}
	t.Parallel()
	r := &reader{T: t, folder: t.TempDir()}
	for _, block := range regexp.MustCompile("(?ms)^```(\\w+) ?(\\S*)\n(.*?)^```").
		FindAllStringSubmatch(r.read("../../docs/tutorial.md"), -1) {
		switch kind, path, text := block[1], filepath.Join(r.folder, block[2]), block[3]; kind {
		case "psa":
			r.write(path, text)
		case "diff":
			side := func(other string) string {
				return regexp.MustCompile(`(?m)^[`+other+`].*\n|^.`).ReplaceAllString(text, "")
			}
			r.write(path, strings.Replace(r.read(path), side("+"), side("-"), 1))
		case "console":
			r.follow(text)
		default:
			r.await(r.watched, text)
		}
	}
	report := r.read(filepath.Join(r.folder, "report.html"))
	for _, want := range []string{"Cooling after a trip", "Every requirement checked holds", "NoDiesel",
		"Event trees", "Fault trees"} {
		if !strings.Contains(report, want) {
			t.Errorf("the report lacks %q", want)
		}
	}
}

func (r *reader) read(path string) string {
	data, err := os.ReadFile(path)
	if err != nil {
		r.Fatal(err)
	}
	return strings.ReplaceAll(string(data), "\r\n", "\n")
}

func (r *reader) write(path, text string) {
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		r.Fatal(err)
	}
}

// follow runs the commands of a console block.
func (r *reader) follow(block string) {
	for _, step := range strings.Split("\n"+block, "\n$ ")[1:] {
		command, output, _ := strings.Cut(step, "\n")
		r.run(command, output)
	}
}

func (r *reader) run(command, want string) {
	cmd := exec.CommandContext(r.Context(), "sh", "-c", "exec "+command)
	cmd.Dir, cmd.Env = r.folder, append(os.Environ(), "GIT_CONFIG_GLOBAL="+os.DevNull,
		"GIT_AUTHOR_NAME=a", "GIT_AUTHOR_EMAIL=a@example.com", "GIT_COMMITTER_NAME=a", "GIT_COMMITTER_EMAIL=a@example.com")
	if !strings.HasPrefix(command, "psac watch") {
		out, err := cmd.CombinedOutput()
		if err != nil {
			r.Fatalf("%s: %v\n%s", command, err, out)
		}
		r.await(bufio.NewScanner(strings.NewReader(string(out))), want)
		return
	}
	out, err := cmd.StdoutPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		r.Fatal(err)
	}
	r.Cleanup(func() { _ = cmd.Wait() }) // the end of the test kills it
	r.watched = bufio.NewScanner(out)
	r.await(r.watched, want)
}

// await finds some lines, whatever their spacing, in a command's output or in one
// evaluation of watch.
func (r *reader) await(output *bufio.Scanner, want string) {
	var got string
	for output.Scan() && !strings.HasPrefix(output.Text(), "Evaluation ") {
		got += output.Text() + "\n"
	}
	for line := range strings.Lines(want) {
		if !strings.Contains(strings.Join(strings.Fields(got), " "), strings.Join(strings.Fields(line), " ")) {
			r.Errorf("the page shows %q, but the output is\n%s", line, got)
		}
	}
}
