//go:build unix

package main

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"os/exec"
	"runtime"
	"slices"
	"syscall"
	"time"
)

// cost is what a command took. If err is set, the rest is not to be compared.
type cost struct {
	time      time.Duration
	megabytes float64
	output    []byte
	err       error
}

func (c cost) milliseconds() float64 { return c.time.Seconds() * 1000 }

func (b *bench) once(command []string) cost {
	ctx, cancel := context.WithTimeout(context.Background(), b.timeout)
	defer cancel()
	var stdout, stderr bytes.Buffer
	cmd := exec.CommandContext(ctx, command[0], command[1:]...)
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	start := time.Now()
	err := cmd.Run()
	c := cost{time: time.Since(start), output: stdout.Bytes()}
	switch {
	case ctx.Err() != nil:
		c.err = fmt.Errorf("not done in %v", b.timeout)
	case err != nil:
		reason, _, _ := bytes.Cut(stderr.Bytes(), []byte("\n"))
		c.err = fmt.Errorf("%w: %.60s", err, reason)
	default:
		c.megabytes = peakMegabytes(cmd)
	}
	return c
}

// peakMegabytes is the most memory that a finished command held.
func peakMegabytes(cmd *exec.Cmd) float64 {
	kilobytes := float64(cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss)
	if runtime.GOOS == "darwin" { // it counts bytes
		kilobytes /= 1024
	}
	return kilobytes / 1024
}

// measure runs commands in turn, and returns each one's median time and peak memory.
// Slow commands get fewer runs.
func (b *bench) measure(commands ...[]string) []cost {
	const patience = 10 * time.Second
	samples, start := make([][]cost, len(commands)), time.Now()
	for run := 0; run == 0 || run < b.runs && time.Since(start) < patience; run++ {
		for i, command := range commands {
			if run == 0 || samples[i][0].err == nil {
				samples[i] = append(samples[i], b.once(command))
			}
		}
	}
	medians := make([]cost, len(commands))
	for i, costs := range samples {
		slices.SortFunc(costs, func(a, b cost) int { return int(a.time - b.time) })
		medians[i] = costs[len(costs)/2]
		for _, c := range costs {
			medians[i].megabytes, medians[i].err = max(medians[i].megabytes, c.megabytes), cmp.Or(medians[i].err, c.err)
		}
	}
	return medians
}
