//go:build !linux

package bdd

func allocate[T tableEntry](count int) []T { return make([]T, count) }

func release[T tableEntry]([]T) {}
