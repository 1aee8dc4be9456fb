// Package lang is the syntax of .psa: source text, the syntax tree, the parser,
// the printer and diagnostics. Its subpackages turn foreign formats into the
// same tree.
//
// [Parse] works in three steps. A lexer makes tokens, reads units and limits
// nesting. The tokens are then cut where a declaration starts, which a keyword
// and a name show without context. Each piece goes through the participle
// grammar alone, so one mistake hides no other and pieces parse in parallel.
// A piece that fails still declares its name, marked [Decl.Broken], so that its
// users raise no errors of their own.
package lang
