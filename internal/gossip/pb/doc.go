// Package pb holds the encodings of announcements and of averaging.
package pb

//go:generate protoc --go_out=. --go_opt=paths=source_relative gossip.proto
