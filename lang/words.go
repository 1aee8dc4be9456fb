package lang

// DeclKinds returns every kind of declaration, the commonest first.
func DeclKinds() []DeclKind {
	kinds := make([]DeclKind, len(declKinds))
	for i, k := range declKinds {
		kinds[i] = k.kind
	}
	return kinds
}
