// Package pb holds the encoding of the overlay's messages.
package pb

//go:generate protoc --go_out=. --go_opt=paths=source_relative overlay.proto
