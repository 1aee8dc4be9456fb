//go:build !linux

package bdd

func (b block) grown(keep, size int) block { return b.copiedTo(block{bytes: make([]byte, size)}, keep) }

func (block) discardFrom(int) {}

func (block) release() {}
