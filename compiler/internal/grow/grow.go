// Package grow appends to the lists that hold a whole model.
package grow

import "slices"

// Append doubles a list that is full. The built-in adds a quarter, and so copies a long list five times over in all.
func Append[T any](list []T, item T) []T {
	if len(list) == cap(list) {
		list = slices.Grow(list, len(list))
	}
	return append(list, item)
}
