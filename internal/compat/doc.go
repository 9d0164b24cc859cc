// Package compat has only tests. They build the released commit from git history
// and hold the working tree to its two promises: programs written against the
// release keep working, and what it stored opens whole.
//
//	go test -tags slow -count 1 ./internal/compat
//
// Go's test cache does not notice changes to the programs that they build,
// hence -count 1.
package compat
