package api

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"time"

	"github.com/gofrs/flock"
)

const (
	tokenFile = "api.token"
	addrFile  = "api.addr"
	// lockFile is held for as long as addrFile is true. The system lets go of it
	// when a node is killed, so the token never goes to whoever gets the port next.
	lockFile = "api.lock"

	minTokenLength = 16
	retryFiles     = 2 * time.Second
)

// ErrNoNode means that no node is running on the folder.
var ErrNoNode = errors.New("no node is running")

// Token returns the API token of the folder dir, or a new one if it has none.
func Token(dir string) string {
	if token, err := readLine(filepath.Join(dir, tokenFile)); err == nil && len(token) >= minTokenLength {
		return token
	}
	return rand.Text()
}

// Advertise leads commands on dir to c's gateway, until withdraw is called or the
// process ends. Only the node that holds the folder may call it. If the files
// cannot be written it tells unwritten why, uses a socket, and keeps trying them.
func Advertise(dir string, c *Client, unwritten func(error)) (withdraw func(), err error) {
	where := fmt.Sprintf("%s %d", c.Base, os.Getpid())
	remove, cause := writeFiles(dir, where, c.token)
	if cause == nil {
		return remove, nil
	}
	closeSocket, err := serveCard(dir, c.token+"\t"+where)
	if err != nil {
		return nil, errors.Join(cause, err)
	}
	unwritten(cause)
	done := make(chan struct{})
	var retrying sync.WaitGroup
	retrying.Go(func() {
		for {
			select {
			case <-done:
				return
			case <-time.After(retryFiles):
			}
			if remove, err := writeFiles(dir, where, c.token); err == nil {
				<-done
				remove()
				return
			}
		}
	})
	return func() {
		closeSocket()
		close(done)
		retrying.Wait()
	}, nil
}

func writeFiles(dir, where, token string) (remove func(), err error) {
	path := filepath.Join(dir, tokenFile)
	if kept, _ := readLine(path); kept == token {
		err = os.Chmod(path, 0o600)
	} else {
		err = writePrivate(path, token)
	}
	if err != nil {
		return nil, err
	}
	path = filepath.Join(dir, addrFile)
	if err := writePrivate(path, where+"\n"); err != nil {
		return nil, err
	}
	lock := flock.New(filepath.Join(dir, lockFile))
	if err := lock.Lock(); err != nil {
		_ = os.Remove(path)
		return nil, err
	}
	return func() {
		_ = lock.Close()
		_ = os.Remove(path)
	}, nil
}

// Connect returns a client of the node that is running on dir, or ErrNoNode.
// It does not touch the network.
func Connect(dir string) (*Client, error) {
	lock := flock.New(filepath.Join(dir, lockFile), flock.SetFlag(os.O_RDONLY))
	free, err := lock.TryRLock()
	_ = lock.Close()
	if free || errors.Is(err, fs.ErrNotExist) {
		return askSocket(dir)
	}
	var addr, token string
	if err == nil {
		if addr, err = readLine(filepath.Join(dir, addrFile)); errors.Is(err, fs.ErrNotExist) {
			return nil, ErrNoNode // it stopped just now
		}
	}
	if err == nil {
		token, err = readLine(filepath.Join(dir, tokenFile))
	}
	if err != nil {
		return nil, fmt.Errorf("cannot use the node's folder: %w; give --dir a folder that you own", err)
	}
	return clientAt(addr, token), nil
}

// clientAt takes the gateway's URL and the process id, with a space between.
func clientAt(where, token string) *Client {
	base, pid, _ := strings.Cut(where, " ")
	c := NewClient(base, token)
	c.PID = pid
	return c
}

func readLine(path string) (string, error) {
	data, err := os.ReadFile(path)
	return strings.TrimSpace(string(data)), err
}

// writePrivate replaces path with a new file, so that an old mode cannot linger.
func writePrivate(path, text string) error {
	if err := os.Remove(path); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	err := os.WriteFile(path, []byte(text), 0o600)
	if err != nil {
		_ = os.Remove(path) // a part is worse than none
	}
	return err
}
