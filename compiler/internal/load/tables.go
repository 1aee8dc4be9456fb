package load

import (
	"slices"

	"github.com/psa-lang/psac/compiler/internal/tabular"
	"github.com/psa-lang/psac/lang"
)

// readTables adds to a package's files one for each table, with the declarations that its rows stand for.
func (l *Loader) readTables(pkg *Package) {
	for _, file := range pkg.Files {
		for _, d := range file.Decls {
			if d.Kind != lang.TableDecl {
				continue
			}
			var rows *lang.File
			if l.Rows != nil {
				rows = l.Rows(d)
			} else if !d.Broken {
				rows = tabular.Read(d, l.Open, &l.diags)
			}
			if rows == nil {
				pkg.Incomplete = true
			} else {
				pkg.Files = append(pkg.Files, rows)
				pkg.Tables = append(pkg.Tables, Table{d, rows})
			}
		}
	}
}

// Table is a table declaration, and the declarations of its rows.
type Table struct {
	Decl *lang.Decl
	Rows *lang.File
}

// Written returns the package's files without the rows of its tables, which their declarations already stand for.
func (p *Package) Written() []*lang.File { return slices.Clip(p.Files[:len(p.Files)-len(p.Tables)]) }
