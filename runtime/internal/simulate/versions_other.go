//go:build !amd64 || purego

package simulate

func vectorVersions() []version { return nil }
