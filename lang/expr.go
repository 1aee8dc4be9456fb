package lang

// Expr is an expression: a pointer to one of the node types of this file.
type Expr interface {
	Extent() Span
	expr()
}

// Number is a numeric literal and its unit, if any.
type Number struct {
	Span
	Value float64
	Unit  []UnitFactor
}

// UnitFactor is one unit raised to a power: the "/ km" of 2e-4 / km / yr.
type UnitFactor struct {
	Name  Name
	Power int
}

// Bool is true or false.
type Bool struct {
	Span
	Value bool
}

// String is a quoted text.
type String struct {
	Span
	Value string
}

// Name is an identifier, without its backticks.
type Name struct {
	Span
	Text string
}

// Member is Of.Name.
type Member struct {
	Span
	Of   Expr
	Name Name
}

// Index is Of[At].
type Index struct {
	Span
	Of, At Expr
}

// Call is Callee(Args). The key of a named argument is a [*Name].
type Call struct {
	Span
	Callee Expr
	Args   []Item
}

// List is [Items].
type List struct {
	Span
	Items []Item
}

// Item is an element of a list or a call, with its key if it has one.
type Item struct {
	Key, Value Expr
}

// Operator is an operator as it is written.
type Operator string

// The operators.
const (
	Or           Operator = "or"
	Xor          Operator = "xor"
	And          Operator = "and"
	Not          Operator = "not"
	Equal        Operator = "=="
	NotEqual     Operator = "!="
	Less         Operator = "<"
	LessEqual    Operator = "<="
	Greater      Operator = ">"
	GreaterEqual Operator = ">="
	Plus         Operator = "+"
	Minus        Operator = "-"
	Times        Operator = "*"
	Divide       Operator = "/"
	Power        Operator = "^"
)

// Operation applies an operator: not or minus to one operand; and, or and xor
// to two or more; the others to two.
type Operation struct {
	Span
	Op       Operator
	Operands []Expr
}

// If is the conditional expression.
type If struct {
	Span
	Cond, Then, Else Expr
}

// For is Body for each Name in a list, Where a condition holds if one is given. It
// stands only as an item of a list or a call.
type For struct {
	Span
	Body      Expr
	Name      Name
	In, Where Expr
}

// Paren is an expression in parentheses.
type Paren struct {
	Span
	Inner Expr
}

func (*Number) expr()    {}
func (*Bool) expr()      {}
func (*String) expr()    {}
func (*Name) expr()      {}
func (*Member) expr()    {}
func (*Index) expr()     {}
func (*Call) expr()      {}
func (*List) expr()      {}
func (*Operation) expr() {}
func (*For) expr()       {}
func (*If) expr()        {}
func (*Paren) expr()     {}

// Inspect calls visit for e and, while visit returns true, for what is inside it.
// The names of members, units and named arguments are not expressions.
func Inspect(e Expr, visit func(Expr) bool) {
	if e == nil || !visit(e) {
		return
	}
	var inner []Expr
	switch e := e.(type) {
	case *Member:
		inner = []Expr{e.Of}
	case *Index:
		inner = []Expr{e.Of, e.At}
	case *Call:
		inner = []Expr{e.Callee}
		for _, arg := range e.Args {
			inner = append(inner, arg.Value)
		}
	case *List:
		for _, item := range e.Items {
			inner = append(inner, item.Key, item.Value)
		}
	case *Operation:
		inner = e.Operands
	case *If:
		inner = []Expr{e.Cond, e.Then, e.Else}
	case *For:
		inner = []Expr{e.Body, e.In, e.Where}
	case *Paren:
		inner = []Expr{e.Inner}
	}
	for _, child := range inner {
		Inspect(child, visit)
	}
}

// Binding strengths, weakest first.
const (
	precIf = iota
	precOr
	precXor
	precAnd
	precNot
	precCompare
	precSum
	precProduct
	precNegate
	precPower
	precAtom
)

// precedence returns the strength of an operator between two operands.
func (op Operator) precedence() int {
	switch op {
	case Or:
		return precOr
	case Xor:
		return precXor
	case And:
		return precAnd
	case Plus, Minus:
		return precSum
	case Times, Divide:
		return precProduct
	case Power:
		return precPower
	default:
		return precCompare
	}
}

// prefixPrecedence returns the strength of an operator before one operand.
func (op Operator) prefixPrecedence() int {
	if op == Not {
		return precNot
	}
	return precNegate
}
