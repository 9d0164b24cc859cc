// Command tdht-node publishes and plays videos with no server.
// Run "tdht-node --help", or see docs/using.md.
package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"

	"github.com/tdht-project/tdht/internal/cli"
)

func main() { os.Exit(run()) }

func run() int {
	// quic-go would print advice about socket buffers at every start; docs/operating.md has it.
	_ = os.Setenv("QUIC_GO_DISABLE_RECEIVE_BUFFER_WARNING", "true")
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	// The first signal asks for a clean exit; a second one ends the process at once.
	context.AfterFunc(ctx, stop)
	return cli.Main(ctx, os.Args[1:], cli.Env{Stdout: os.Stdout, Stderr: os.Stderr, Getenv: os.Getenv})
}
