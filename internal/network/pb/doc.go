// Package pb holds the messages of the introduction protocol.
package pb

//go:generate protoc --go_out=. --go_opt=paths=source_relative introduce.proto
