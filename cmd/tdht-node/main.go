// Command tdht-node publishes and plays videos with no server.
// Run "tdht-node --help", or see docs/using.md.
package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"

	"github.com/tdht-project/tdht/internal/cli"
	"github.com/tdht-project/tdht/internal/threads"
)

func main() { os.Exit(run()) }

func run() int {
	// quic-go would print advice about socket buffers at every start; docs/operating.md has it.
	_ = os.Setenv("QUIC_GO_DISABLE_RECEIVE_BUFFER_WARNING", "true")
	defer threads.Govern()()
	stopping := []os.Signal{os.Interrupt, syscall.SIGTERM}
	// These never end the process: a write to a closed pipe merely fails, and a
	// closing terminal may hang up twice. They are caught, not ignored, because
	// a player would inherit that.
	harmless := []os.Signal{syscall.SIGPIPE}
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		stopping, harmless = append(stopping, syscall.SIGHUP), append(harmless, syscall.SIGHUP)
	}
	signal.Notify(make(chan os.Signal, 1), harmless...)
	ctx, stop := signal.NotifyContext(context.Background(), stopping...)
	defer stop()
	// The first signal asks for a clean exit; a second one ends the process at once.
	context.AfterFunc(ctx, stop)
	return cli.Main(ctx, os.Args[1:], cli.Env{Stdout: os.Stdout, Stderr: os.Stderr, Getenv: os.Getenv})
}
