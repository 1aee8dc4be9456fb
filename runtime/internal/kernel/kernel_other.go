//go:build !amd64 || purego

package kernel

func vectorVersions() []Version { return nil }
