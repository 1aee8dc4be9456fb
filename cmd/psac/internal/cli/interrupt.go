package cli

import (
	"context"
	"os"
	"os/signal"
	"sync"
	"syscall"
	"time"

	"github.com/psa-lang/psac/cmd/psac/internal/safefile"
)

// catchSignals makes Ctrl-C cancel the context in place of ending the process.
var catchSignals = func() {}

// interruptible returns a context that Ctrl-C cancels. Catching signals starts two
// threads, a tenth of a short run, so it waits until there is something to tidy:
// a progress line or a half-written file.
func interruptible() context.Context {
	ctx, cancel := context.WithCancel(context.Background())
	catchSignals = sync.OnceFunc(func() {
		signals := make(chan os.Signal, 1)
		signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
		go func() {
			<-signals
			signal.Stop(signals) // a second one ends the process at once
			cancel()
			time.Sleep(2 * time.Second) // for work that does not look at the context
			saving.Lock()
			os.Exit(exitInterrupted)
		}()
	})
	time.AfterFunc(50*time.Millisecond, catchSignals)
	return ctx
}

var saving sync.Mutex

// save writes a file whole or not at all.
func save(path string, data []byte) error {
	catchSignals()
	saving.Lock()
	defer saving.Unlock()
	return safefile.Write(path, data)
}
