package report

import (
	"bufio"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"testing"
	"time"
)

// tab is a page in headless Chromium, driven through its DevTools pipe, so that keys and clicks are real ones.
type tab struct {
	t        *testing.T
	commands *os.File
	replies  *bufio.Reader
	session  string
	sent     int
}

// patience is how long a test waits for the browser before it gives up. No test depends on its speed.
const patience = 3 * time.Minute

func findChromium(t *testing.T) string {
	for _, name := range []string{"chromium", "chromium-browser", "google-chrome"} {
		if path, err := exec.LookPath(name); err == nil && runtime.GOOS != "windows" {
			return path
		}
	}
	t.Skip("Chromium is not installed, or cannot be given a pipe")
	return ""
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func pipe(t *testing.T) (reader, writer *os.File) {
	reader, writer, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _, _ = reader.Close(), writer.Close() })
	return reader, writer
}

// browse opens a page, and returns once it has loaded.
func browse(t *testing.T, url string) *tab {
	t.Helper()
	browser := findChromium(t)
	args := strings.Fields("--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking " +
		"--disable-component-update --disable-sync --remote-debugging-pipe --window-size=1000,900")
	if os.Geteuid() == 0 {
		args = append(args, "--no-sandbox") // it does not start as root otherwise
	}
	//nolint:usetesting // its helpers may outlive it, which t.TempDir would take for a failure
	profile := must(os.MkdirTemp("", "psac-browser"))
	t.Cleanup(func() { _ = os.RemoveAll(profile) })
	theirInput, commands := pipe(t)
	replies, theirOutput := pipe(t)
	process := exec.CommandContext(t.Context(), browser, append(args, "--user-data-dir="+profile)...)
	process.ExtraFiles = []*os.File{theirInput, theirOutput}
	if err := process.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = process.Wait() })
	_ = theirOutput.Close() // so that its end is noticed
	_ = replies.SetReadDeadline(time.Now().Add(patience))
	b := &tab{t: t, commands: commands, replies: bufio.NewReader(replies)}
	target := b.call("Target.createTarget", `{"url":%s}`, quoted(url)).TargetID
	b.session = b.call("Target.attachToTarget", `{"targetId":%q,"flatten":true}`, target).SessionID
	b.call("Emulation.setFocusEmulationEnabled", `{"enabled":true}`)
	b.await(`document.querySelector("main") && document.readyState == "complete"`)
	return b
}

// open loads another page, or the same afresh.
func (b *tab) open(url string) {
	b.t.Helper()
	b.evaluate("window.old = true")
	b.call("Page.navigate", `{"url":%s}`, quoted(url))
	b.await(`!window.old && document.querySelector("main") && document.readyState == "complete"`)
}

func quoted(text string) string { return string(must(json.Marshal(text))) }

type reply struct {
	TargetID, SessionID string
	Result              struct{ Value string }
	ExceptionDetails    json.RawMessage
}

// call returns nothing for a command that is refused, as one is while a page reloads.
func (b *tab) call(method, format string, args ...any) reply {
	b.t.Helper()
	b.sent++
	session := ""
	if b.session != "" {
		session = fmt.Sprintf(`,"sessionId":%q`, b.session)
	}
	params := fmt.Sprintf(format, args...)
	_, err := fmt.Fprintf(b.commands, `{"id":%d,"method":%q,"params":%s%s}`+"\x00", b.sent, method, params, session)
	for err == nil {
		var data []byte
		var message struct {
			ID     int
			Result reply
		}
		data, err = b.replies.ReadBytes(0)
		if err == nil && json.Unmarshal(data[:len(data)-1], &message) == nil && message.ID == b.sent {
			return message.Result
		}
	}
	b.t.Fatalf("%s %s: %v", method, params, err)
	return reply{}
}

func (b *tab) evaluate(expression string) string {
	b.t.Helper()
	r := b.call("Runtime.evaluate", `{"expression":%s}`, quoted("String("+expression+")"))
	return r.Result.Value + string(r.ExceptionDetails)
}

func (b *tab) await(condition string) {
	b.t.Helper()
	for b.evaluate(condition) != "true" {
		time.Sleep(50 * time.Millisecond)
	}
}

func (b *tab) expect(expression, want string) {
	b.t.Helper()
	if got := b.evaluate(expression); got != want {
		b.t.Errorf("%s\n got %q\nwant %q", expression, got, want)
	}
}

// press takes the names of keys, or single characters.
func (b *tab) press(keys ...string) {
	b.t.Helper()
	codes := map[string]int{"Tab": 9, "Enter": 13, "Escape": 27, " ": 32, "ArrowUp": 38, "ArrowDown": 40}
	for _, key := range keys {
		text := map[string]string{"Enter": "\r"}[key]
		if len(key) == 1 {
			text = key
		}
		const event = `{"type":%q,"key":%q,"text":%s,"windowsVirtualKeyCode":%d}`
		b.call("Input.dispatchKeyEvent", event, "keyDown", key, quoted(text), codes[key])
		b.call("Input.dispatchKeyEvent", event, "keyUp", key, `""`, codes[key])
	}
}

func (b *tab) write(text string) { b.press(strings.Split(text, "")...) }

// tabTo presses Tab until the keyboard is on an element that fits a selector.
func (b *tab) tabTo(selector string) {
	b.t.Helper()
	const most = 200
	for range most {
		b.press("Tab")
		if b.evaluate("document.activeElement.matches("+quoted(selector)+")") == "true" {
			return
		}
	}
	b.t.Fatalf("the keyboard does not reach %s", selector)
}

// click presses the mouse on the middle of the element that an expression gives.
func (b *tab) click(element string) {
	b.t.Helper()
	place := b.evaluate(`(e => { e.closest("figure")?.classList.add("laid-out"); e.scrollIntoView({block: "center"});
		const r = e.getBoundingClientRect(); return '"x":' + (r.x + r.width / 2) + ',"y":' + (r.y + r.height / 2) })(` +
		element + ")")
	for _, kind := range []string{"mousePressed", "mouseReleased"} {
		b.call("Input.dispatchMouseEvent", `{"type":%q,%s,"button":"left","clickCount":1}`, kind, place)
	}
}
