package emit

// Cache keeps solved units between compilations.
type Cache struct{}
