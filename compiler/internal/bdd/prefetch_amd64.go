//go:build !purego

package bdd

// prefetch starts to bring what a conjunction will read into the processor's cache.
//
//go:noescape
func prefetch(entry *cacheEntry, first, second *node)
