// Package program holds a compiled model, and reads and writes its file.
package program

import "github.com/psa-lang/psac/internal/ir"

// Program is a compiled model, from the compiler or from [Decode]. It is never
// changed, so any number of queries may run on it at once.
type Program ir.Sealed

// FormatVersion is the version of the files that [Program.Encode] writes.
const FormatVersion = ir.FormatVersion

// IsProgram reports whether data starts like a program file.
func IsProgram(data []byte) bool { return ir.IsProgram(data) }

// Decode reads a program file of this format version or an earlier one, and checks
// that it is whole.
func Decode(data []byte) (*Program, error) {
	p, err := ir.Decode(data)
	if err != nil {
		return nil, err
	}
	return ir.Seal[Program](p), nil
}

// Encode returns the program as a file. Equal programs give equal bytes.
func (p *Program) Encode() ([]byte, error) { return ir.Open(p).Encode() }
