package ir

// Sealed is how a program crosses the public API: other modules can hold one but not
// look inside, so its parts stay free to change.
type Sealed struct{ contents *Program }

// Seal returns a program as the public type.
func Seal[Public ~struct{ contents *Program }](p *Program) *Public { return &Public{p} }

// Open undoes [Seal].
func Open[Public ~struct{ contents *Program }](sealed *Public) *Program {
	return Sealed(*sealed).contents
}
