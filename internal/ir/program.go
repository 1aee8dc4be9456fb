// Package ir defines the inside of a compiled model, and its file format. It is the
// contract between the compiler, which fills a [Program], and the runtime, which
// only reads one.
//
// A program has two layers. Code is straight-line arithmetic that turns inputs
// into probabilities and frequencies. Modules are binary decision diagrams,
// children before parents, so that one pass over them turns the probabilities
// of events into those of gates and paths.
package ir

// DefaultMemory is the bytes that diagrams may take, when compiling and when running.
const DefaultMemory = 4 << 30

// Program is a compiled model. It is not changed once built.
type Program struct {
	Code    []Instr  `json:"code"`
	Inputs  []Input  `json:"inputs"`
	Checks  []Check  `json:"checks,omitempty"`
	Events  []Event  `json:"events"`
	Modules []Module `json:"modules"`
	Targets []Target `json:"targets"`
	// Logic holds the gates of the terms that have a formula.
	Logic []Gate `json:"logic,omitempty"`

	Hazards      []Hazard      `json:"hazards,omitempty"`
	Capacities   []Capacity    `json:"capacities,omitempty"`
	Correlations []Correlation `json:"correlations,omitempty"`
	Context      *Context      `json:"context,omitempty"`
	Network      *Network      `json:"network,omitempty"`
	Scenarios    []Scenario    `json:"scenarios,omitempty"`
	Rules        *Rules        `json:"rules,omitempty"`
	// Texts holds the words that values can stand for, by their number.
	Texts []string `json:"texts,omitempty"`
	// Notes says what every report on the program must say.
	Notes []string `json:"notes,omitempty"`

	version uint32 // of the file that it was read from, if any
}

// Event is a Boolean variable of the logic. Given the context, the hazards'
// intensities and the common factors of correlated capacities, all are independent.
type Event struct {
	Name  string `json:"name,omitempty"`
	Label string `json:"label,omitempty"`
	// P and Q are the chances that it occurs and that it does not. Q is not
	// always computed as 1 - P, which would lose the digits of a near-certain event.
	P     Slot `json:"p"`
	Q     Slot `json:"q"`
	House bool `json:"house,omitempty"`
	// Folded marks an event at probability 0 or 1 that was replaced by a constant.
	Folded bool `json:"folded,omitempty"`
	// Role is empty for an event that the model declares.
	Role Role `json:"role,omitempty"`
	// Of names the conditional event or the variable that this one is a piece of. With no role, this
	// is that same event under the settings of a path or a phase, which give it another probability.
	Of         string     `json:"of,omitempty"`
	Fragility  *Fragility `json:"fragility,omitempty"`
	Attributes Attributes `json:"attributes,omitempty"`
	// CommonCause names the CCF group of which it fails several members at once.
	CommonCause string `json:"common_cause,omitempty"`
}

// Role says why the compiler made an event.
type Role string

// The roles.
const (
	// CaseRole is a conditional event under one of its conditions.
	CaseRole Role = "case"
	// ChoiceRole is one of the coin tosses that pick a variable's state.
	ChoiceRole Role = "choice"
	// StateRole is true in the contexts where a variable has one state.
	StateRole Role = "state"
)

// Edge points at a node of a module: twice its index, plus one to negate it.
type Edge uint32

// The constants. Node 0 of every module is the terminal.
const (
	False Edge = 0
	True  Edge = 1
)

// Node returns the index of the node that the edge points at.
func (e Edge) Node() int { return int(e >> 1) }

// Negated reports whether the edge stands for the node's complement.
func (e Edge) Negated() bool { return e&1 != 0 }

// Node is Hi if the variable at Level is true, and Lo if not.
type Node struct {
	Level  uint32
	Lo, Hi Edge
}

// Module is a decision diagram over variables that share no event.
type Module struct {
	Vars  []Var  `json:"vars"` // by level, top first
	Nodes []Node `json:"-"`
}

// Var is an event or, when Sub is set, the root of an earlier module.
type Var struct {
	Event int   `json:"event,omitempty"`
	Sub   *Root `json:"sub,omitempty"`
}

// Root is a Boolean function: an edge into a module.
type Root struct {
	Module int  `json:"module"`
	Edge   Edge `json:"edge"`
}

// TargetKind says what a target was declared as.
type TargetKind string

// The kinds of target.
const (
	GateTarget        TargetKind = "gate"
	EventTarget       TargetKind = "event"
	SequenceTarget    TargetKind = "sequence" // one path of a sequence
	OutcomeTarget     TargetKind = "outcome"
	VariableTarget    TargetKind = "variable" // one term for each state
	HazardTarget      TargetKind = "hazard"   // the same for levels; no terms for a curve
	MetricTarget      TargetKind = "metric"
	RequirementTarget TargetKind = "requirement"
)

// Target is something to report: the weighted sum of its terms.
type Target struct {
	Name    string     `json:"name"`
	Label   string     `json:"label,omitempty"`
	Kind    TargetKind `json:"kind"`
	Default bool       `json:"default,omitempty"`
	Outcome string     `json:"outcome,omitempty"` // where a path ends
	Terms   []Term     `json:"terms,omitempty"`
	// Events lists those in its logic, even the ones that turn out not to matter.
	// It is left empty when there are too many targets to list them for.
	Events []int `json:"events,omitempty"`
	// Good marks an outcome that the model marks so, and a path to one.
	Good bool `json:"good,omitempty"`
	// Hidden marks a target that is there only for a metric to read.
	Hidden bool    `json:"hidden,omitempty"`
	States []State `json:"states,omitempty"`
	Metric *Metric `json:"metric,omitempty"`
	// Constraint marks a hidden target that is the chance that a constraint holds. It has
	// terms for each initiator and each setting of houses that changes it. The last such
	// target stands for all constraints together.
	Constraint bool `json:"constraint,omitempty"`
	// Rewritten says that rules have acted on its cut sets, and Matches is what each entry matched. A count of 0 is of
	// an entry that matches only under other values of houses.
	Rewritten bool    `json:"rewritten,omitempty"`
	Matches   []Match `json:"matches,omitempty"`
	// FrequencyOnly marks a path that has no one initiator for a probability to be given on.
	FrequencyOnly bool `json:"frequency_only,omitempty"`
	// SeveralChances marks a target that depends on an event whose probability differs by path or by phase.
	SeveralChances bool       `json:"several_chances,omitempty"`
	Attributes     Attributes `json:"attributes,omitempty"`
}

// LeftOut stands in a note between the name of a target that the program lacks and the reason.
const LeftOut = " is left out: "

// ByInitiator names the hidden target that holds a conditional event's probability
// under each initiator.
func ByInitiator(event string) string { return event + " under each initiator" }

// Term is one way for a target to come about.
type Term struct {
	Initiator string `json:"initiator,omitempty"`
	Path      string `json:"path,omitempty"`
	Phase     string `json:"phase,omitempty"`
	// Frequency is that of the initiator, per second, or None.
	Frequency Slot `json:"frequency"`
	// Weight is the product of the chances and time fractions on the way.
	Weight Slot `json:"weight"`
	State  int  `json:"state,omitempty"` // of a variable
	// Hazard names the curve that the term is integrated over, if any.
	Hazard string `json:"hazard,omitempty"`
	// Root has Module -1 when the term has no diagram.
	Root     Root      `json:"root"`
	Marginal *Marginal `json:"marginal,omitempty"`
	// Upper is set when the exact diagram did not fit. Root then implies the
	// true function, which implies Upper.
	Upper *Root `json:"upper,omitempty"`
	// Formula is its logic, if the program carries that.
	Formula *Edge `json:"formula,omitempty"`
	// Conditions are what Formula is the conjunction of, in a program that was compiled for cut sets.
	Conditions []Condition `json:"conditions,omitempty"`
	// Pending is set if the compiler rewrote only its likely cut sets. Formula then has the others as they were.
	Pending *Pending `json:"pending,omitempty"`
}
