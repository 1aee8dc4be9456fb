// Package early puts the start of the heap on a huge page. It imports so little that
// it is initialised before the packages whose own set-up would fault small pages in.
package early
