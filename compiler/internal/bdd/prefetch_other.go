//go:build !amd64 || purego

package bdd

func prefetch(*cacheEntry, *node, *node) {}
