// Package pb holds the encodings of the push protocol.
package pb

//go:generate protoc --go_out=. --go_opt=paths=source_relative push.proto
