package compiler

import (
	"github.com/psa-lang/psac/compiler/internal/emit"
	"github.com/psa-lang/psac/lang"
)

// Cache keeps parsed declarations and solved diagrams from one compilation to the next.
type Cache struct{}

func (c *Cache) parser() func(*lang.Source) (*lang.File, lang.Diagnostics) { return nil }

func (c *Cache) diagrams() *emit.Cache { return nil }
