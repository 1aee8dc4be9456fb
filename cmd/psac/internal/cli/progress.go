package cli

import (
	"fmt"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/term"
)

// progress shows one line on a terminal once work has taken a second. The amount
// of work is not known beforehand, so it shows what has been done.
type progress struct {
	stage atomic.Pointer[string]
	work  atomic.Uint64

	drawing sync.Mutex
	shown   bool
	stop    func()
}

func startProgress() *progress {
	p := &progress{stop: func() {}}
	p.enter("reading the model")
	if !term.IsTerminal(int(os.Stderr.Fd())) || os.Getenv("TERM") == "dumb" {
		return p
	}
	done, start := make(chan struct{}), time.Now()
	var painter sync.WaitGroup
	painter.Go(func() {
		for wait := time.Second; ; wait = 200 * time.Millisecond {
			select {
			case <-done:
				p.erase()
				return
			case <-time.After(wait):
				p.draw(time.Since(start))
			}
		}
	})
	p.stop = func() {
		close(done)
		painter.Wait()
	}
	return p
}

func (p *progress) enter(stage string) {
	p.stage.Store(&stage)
	p.work.Store(0)
}

func (p *progress) draw(elapsed time.Duration) {
	line := fmt.Sprintf("psac: %s, %.0f s", *p.stage.Load(), elapsed.Seconds())
	if work := p.work.Load(); work > 0 {
		line += fmt.Sprintf(", %.1f million steps", float64(work)/1e6)
	}
	p.drawing.Lock()
	defer p.drawing.Unlock()
	p.shown = true
	fmt.Fprint(os.Stderr, "\r\x1b[K"+line)
}

// erase clears the line, so that something else can be written.
func (p *progress) erase() {
	p.drawing.Lock()
	defer p.drawing.Unlock()
	if p.shown {
		p.shown = false
		fmt.Fprint(os.Stderr, "\r\x1b[K")
	}
}
