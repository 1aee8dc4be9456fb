package shard

// Checksum lets a test seal a shard that it has changed.
var Checksum = checksum
