package lang

// File is the syntax tree of one source.
type File struct {
	Source   *Source
	Decls    []*Decl
	Comments []Span // every comment, in order
	// Foreign marks a tree read from another format, whose habits (unused
	// gates, say) are not worth a warning each.
	Foreign bool
	// Format names the one that the compiler read it as: "Open-PSA", "SAPHIRE", "FTAP", "BIF" or "XDSL". It is empty
	// for .psa, and for any other tree.
	Format string
}

// DeclKind is the keyword that starts a declaration.
type DeclKind string

// The kinds of declaration.
const (
	ImportDecl      DeclKind = "import"
	ParamDecl       DeclKind = "param"
	EventDecl       DeclKind = "event"
	HouseDecl       DeclKind = "house"
	GateDecl        DeclKind = "gate"
	ComponentDecl   DeclKind = "component"
	FunctionDecl    DeclKind = "function"
	PartDecl        DeclKind = "part"
	CCFDecl         DeclKind = "ccf"
	OutcomeDecl     DeclKind = "outcome"
	SequenceDecl    DeclKind = "sequence"
	InitiatorDecl   DeclKind = "initiator"
	ConstraintDecl  DeclKind = "constraint"
	AlignmentDecl   DeclKind = "alignment"
	PhaseDecl       DeclKind = "phase"
	VariableDecl    DeclKind = "variable"
	HazardDecl      DeclKind = "hazard"
	FragilityDecl   DeclKind = "fragility"
	CorrelationDecl DeclKind = "correlation"
	MetricDecl      DeclKind = "metric"
	ScenarioDecl    DeclKind = "scenario"
	RequirementDecl DeclKind = "requirement"
	FlagsDecl       DeclKind = "flags"
	LoopDecl        DeclKind = "loop"
	RulesDecl       DeclKind = "rules"
	TableDecl       DeclKind = "table"
)

// Decl is a declaration. Its kind says which fields it uses.
type Decl struct {
	Span
	Kind      DeclKind
	Name      Name // of an import: its alias, or the last element of its path
	Label     string
	Doc       string   // the comment lines directly above, without their slashes
	Size      Expr     // the number of copies in an array
	Value     Expr     // after = or ~; the path of an import
	Uncertain bool     // Value follows ~
	Params    []*Field // of a component or a function, with their defaults
	Body      []*Decl  // inside a component, an alignment, or a part with no Value
	Fields    []*Field // name = value entries
	Observed  []*Setting
	Route     Route
	Section   string // the tree that held it in a file of another format
	Broken    bool   // it has a syntax error; only Kind and Name are known

	Attributes []*Field // after "with"
	Rules      []*Rule
}

// Field is a named entry of a block, or a parameter of a component.
type Field struct {
	Name  Name
	Value Expr
}

// Rule is an entry of a rules block.
type Rule struct {
	Span
	Action RuleAction
	// Events is the list that a cut set must hold. Operand is the event that the set gains, or the level of a floor.
	Events, Operand Expr
}

// RuleAction is the word that starts a rule.
type RuleAction string

// The actions.
const (
	DeleteRule  RuleAction = "delete"
	ReplaceRule RuleAction = "replace"
	AddRule     RuleAction = "add"
	FloorRule   RuleAction = "floor"
)

// Setting gives a value to something declared elsewhere. With no Value, Target names flags.
type Setting struct {
	Target, Value Expr
}

// Route is a stretch of an event tree: what it sets and where it leads.
type Route struct {
	Sets []*Setting
	Next Step
	// Links is only in a flattened tree, where Next is that of the last tree linked to. It has no spelling.
	Links []Link
}

// Link recalls a goto with a name, where the tree that it led to has been written out in its place.
type Link struct {
	// Name follows those of the links before it on its path, with dots between.
	Name     string
	Sequence string
	// Sets is how many of the route's come before it.
	Sets int
}

// Step is an [*End], a [*Goto] or a [*Fork].
type Step interface {
	Extent() Span
	step()
}

// End finishes a path. Outcome is nil, or Name.Text empty, when left out.
type End struct {
	Span
	Outcome Expr
	Name    Name
	Label   string
}

// Goto continues a path in another sequence, under an optional name.
type Goto struct {
	Span
	Sequence Expr
	Name     Name
}

// Fork splits a path.
type Fork struct {
	Span
	// Ordered marks if and else if, where a branch also needs all those before
	// it to fail.
	Ordered  bool
	Label    string
	Branches []*Branch
}

// Branch is one way out of a fork. With neither When nor Chance it is the else.
type Branch struct {
	Span
	When, Chance Expr
	Label        string
	Route        Route
}

func (*End) step()  {}
func (*Goto) step() {}
func (*Fork) step() {}

// Unknown is the name that stands for the probability of an event that has none yet.
const Unknown = "unknown"
