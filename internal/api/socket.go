package api

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"net"
	"strings"
	"sync"
	"time"
)

// On a full disk the address and the token cannot be written, so the node tells
// them to its owner over a local socket, which needs no space.

const (
	socketTimeout = 5 * time.Second
	maxCard       = 4096
)

// serveCard writes card to each trusted caller on dir's socket, until stop is called.
func serveCard(dir, card string) (stop func(), err error) {
	listener, err := listenLocal(dir)
	if err != nil {
		return nil, err
	}
	var serving sync.WaitGroup
	serving.Go(func() {
		for {
			conn, err := listener.AcceptUnix()
			if errors.Is(err, net.ErrClosed) {
				return
			} else if err != nil {
				time.Sleep(100 * time.Millisecond) // out of descriptors, for now
				continue
			}
			if trusted(conn, dir) {
				fmt.Fprintln(conn, card) // fits the socket's buffer, so it never waits
			}
			_ = conn.Close()
		}
	})
	return func() {
		_ = listener.Close()
		serving.Wait()
	}, nil
}

// askSocket returns a client of the node that serves dir's socket, or ErrNoNode.
func askSocket(dir string) (*Client, error) {
	addr, err := socketAddr(dir)
	if err != nil {
		return nil, ErrNoNode
	}
	conn, err := net.DialUnix("unix", nil, addr)
	if err != nil {
		return nil, ErrNoNode
	}
	defer conn.Close()
	if !trusted(conn, dir) {
		return nil, ErrNoNode
	}
	_ = conn.SetDeadline(time.Now().Add(socketTimeout))
	card, err := bufio.NewReader(io.LimitReader(conn, maxCard)).ReadString('\n')
	token, where, _ := strings.Cut(strings.TrimSpace(card), "\t")
	if err != nil || where == "" {
		return nil, ErrNoNode // it stopped just now
	}
	return clientAt(where, token), nil
}
