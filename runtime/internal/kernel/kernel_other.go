//go:build !amd64 || purego

package kernel

const hasAVX2 = false

var applyAVX2, withinAVX2, clampAVX2 = applyPortable, withinPortable, clampPortable

var chooseAVX2, compareAVX2 = choosePortable, comparePortable

func vectorVersions() []Version { return nil }
