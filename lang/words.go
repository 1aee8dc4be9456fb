package lang

// DeclKinds returns every kind of declaration, the commonest first.
func DeclKinds() []DeclKind {
	kinds := make([]DeclKind, len(declKinds))
	for i, k := range declKinds {
		kinds[i] = k.kind
	}
	return kinds
}

// UnitNames returns every name that [LookupUnit] knows.
func UnitNames() []string {
	var names []string
	for _, family := range unitFamilies {
		for _, unit := range family.units {
			names = append(names, unit.name)
		}
	}
	return names
}
