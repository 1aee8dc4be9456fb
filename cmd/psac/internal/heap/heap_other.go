//go:build !linux

package heap

func useHugePages(int) {}

func makeRoom(int) (skipped int) { return 0 }
