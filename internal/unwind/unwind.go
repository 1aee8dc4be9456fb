// Package unwind ends a deep recursion at once, so that it needs no checks of its own.
package unwind

type stop struct{ err error }

// Stop makes the innermost [Try] return an error.
func Stop(err error) { panic(stop{err}) }

// Try runs operations, and returns the error that stopped them, if any.
func Try(operations func()) (err error) {
	defer func() {
		if r := recover(); r != nil {
			s, ok := r.(stop)
			if !ok {
				panic(r)
			}
			err = s.err
		}
	}()
	operations()
	return nil
}
