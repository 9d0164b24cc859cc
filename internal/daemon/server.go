package daemon

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"time"

	logging "github.com/ipfs/go-log/v2"
)

// drainTime is how long requests get to end after they are cancelled.
const drainTime = 500 * time.Millisecond

// server is one HTTP listener.
type server struct {
	http   *http.Server
	cancel context.CancelFunc
	served chan struct{}
}

// listenOn names flag in its error.
func listenOn(addr, flag string) (net.Listener, error) {
	l, err := net.Listen("tcp", addr)
	if op := new(net.OpError); errors.As(err, &op) {
		err = fmt.Errorf("cannot serve HTTP on %s (%w); choose another address or port with %s", addr, op.Err, flag)
	}
	return l, err
}

func startServer(l net.Listener, h http.Handler, idle time.Duration) *server {
	requests, cancel := context.WithCancel(context.Background())
	s := &server{cancel: cancel, served: make(chan struct{}), http: &http.Server{
		Handler:           h,
		BaseContext:       func(net.Listener) context.Context { return requests },
		ReadHeaderTimeout: 10 * time.Second,
		IdleTimeout:       idle,
		MaxHeaderBytes:    32 << 10,
		ErrorLog:          slog.NewLogLogger(logging.SlogHandler().WithAttrs([]slog.Attr{slog.String("logger", "tdht/gateway")}), slog.LevelWarn),
	}}
	go func() {
		defer close(s.served)
		if err := s.http.Serve(l); !errors.Is(err, http.ErrServerClosed) {
			log.Errorf("stopped serving HTTP on %s: %v; restart the node", l.Addr(), err)
		}
	}()
	return s
}

// close ends every request.
func (s *server) close() {
	s.cancel()
	ctx, cancel := context.WithTimeout(context.Background(), drainTime)
	defer cancel()
	_ = s.http.Shutdown(ctx)
	_ = s.http.Close() // paused players never finish by themselves
	<-s.served
}
