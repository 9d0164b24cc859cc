package api

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"github.com/gofrs/flock"
)

const (
	tokenFile = "api.token"
	addrFile  = "api.addr"
	// lockFile is held for as long as addrFile is true. The system lets go of it
	// when a node is killed, so the token never goes to whoever gets the port next.
	lockFile = "api.lock"

	minTokenLength = 16
)

// ErrNoNode means that no node is running on the folder.
var ErrNoNode = errors.New("no node is running")

// Token returns the API token of the folder dir, making one if there is none.
// Only the node that holds the folder may call it.
func Token(dir string) (string, error) {
	path := filepath.Join(dir, tokenFile)
	if token, err := readLine(path); err == nil && len(token) >= minTokenLength {
		return token, os.Chmod(path, 0o600)
	}
	token := rand.Text()
	return token, writePrivate(path, token)
}

// Advertise leads commands on dir to the gateway at the URL base, until
// withdraw is called or the process ends. Only the node that holds the folder may call it.
func Advertise(dir, base string) (withdraw func(), err error) {
	path := filepath.Join(dir, addrFile)
	if err := writePrivate(path, fmt.Sprintf("%s %d\n", base, os.Getpid())); err != nil {
		return nil, err
	}
	lock := flock.New(filepath.Join(dir, lockFile))
	if err := lock.Lock(); err != nil {
		return nil, err
	}
	return func() {
		_ = lock.Close()
		_ = os.Remove(path)
	}, nil
}

// Connect returns a client of the node that is running on dir, or ErrNoNode.
// It reads the folder and does not touch the network.
func Connect(dir string) (*Client, error) {
	lock := flock.New(filepath.Join(dir, lockFile), flock.SetFlag(os.O_RDONLY))
	free, err := lock.TryRLock()
	_ = lock.Close()
	if free || errors.Is(err, fs.ErrNotExist) {
		return nil, ErrNoNode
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
	base, pid, _ := strings.Cut(addr, " ")
	c := NewClient(base, token)
	c.PID = pid
	return c, nil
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
	return os.WriteFile(path, []byte(text), 0o600)
}
