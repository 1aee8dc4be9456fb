//go:build !amd64 || purego

package truncation

func vectorSearches() []searchVersion { return nil }
