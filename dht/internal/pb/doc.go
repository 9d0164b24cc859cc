// Package pb holds the encodings of the record protocol.
package pb

//go:generate protoc --go_out=. --go_opt=paths=source_relative records.proto
