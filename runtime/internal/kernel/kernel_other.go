//go:build !amd64 || purego

package kernel

const hasAVX2 = false

var applyAVX2, withinAVX2, clampAVX2 = applyPortable, withinPortable, clampPortable

func vectorVersions() []Version { return nil }
