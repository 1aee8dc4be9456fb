package logic

// Trials is the truth of a formula in many assignments at once, one for each bit.
type Trials [8]uint64

// Meets reports whether both hold in some assignment.
func (t Trials) Meets(other Trials) bool { return t.and(other) != Trials{} }

// Or returns the trials in which either holds.
func (t Trials) Or(other Trials) Trials { return t.Not().and(other.Not()).Not() }

// Not returns the other trials.
func (t Trials) Not() Trials {
	for i := range t {
		t[i] = ^t[i]
	}
	return t
}

func (t Trials) and(other Trials) Trials {
	for i := range t {
		t[i] &= other[i]
	}
	return t
}

// Simulation evaluates the formulas of a graph, which may go on growing.
type Simulation struct {
	Graph  *Graph
	Leaf   func(id int) Trials
	values []Trials
}

// Of returns the trials in which a formula holds.
func (s *Simulation) Of(r Ref) Trials {
	for len(s.values) <= r.Index() {
		s.values = append(s.values, s.evaluate(s.Graph.Nodes[len(s.values)]))
	}
	if r.Negated() {
		return s.values[r.Index()].Not()
	}
	return s.values[r.Index()]
}

func (s *Simulation) evaluate(n Node) (t Trials) {
	switch n.Op {
	case Leaf:
		return s.Leaf(n.K)
	case And:
		t = t.Not()
		for _, arg := range n.Args {
			t = t.and(s.Of(arg))
		}
	case Xor:
		a, b := s.Of(n.Args[0]), s.Of(n.Args[1])
		return a.Or(b).and(a.and(b).Not())
	case AtLeast:
		for bit := range 64 * len(t) {
			count := 0
			for _, arg := range n.Args {
				count += int(s.values[arg.Index()][bit/64]>>(bit%64)&1 ^ uint64(arg&1))
			}
			if count >= n.K {
				t[bit/64] |= 1 << (bit % 64)
			}
		}
	default:
	}
	return t
}
