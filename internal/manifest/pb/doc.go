// Package pb holds the encodings of the manifest and the listing.
package pb

//go:generate protoc --go_out=. --go_opt=paths=source_relative manifest.proto
