//go:build !linux

package api

import (
	"net"
	"os"
	"path/filepath"
)

// socketAddr is a name in dir, which takes an entry there but no block of data.
func socketAddr(dir string) (*net.UnixAddr, error) {
	return &net.UnixAddr{Net: "unix", Name: filepath.Join(dir, "api.sock")}, nil
}

func listenLocal(dir string) (*net.UnixListener, error) {
	addr, _ := socketAddr(dir)
	_ = os.Remove(addr.Name) // a killed node's
	listener, err := net.ListenUnix("unix", addr)
	if err != nil {
		return nil, err
	}
	if err := os.Chmod(addr.Name, 0o600); err != nil {
		_ = listener.Close()
		return nil, err
	}
	return listener, nil
}

// trusted leaves it to the permissions of the socket's file.
func trusted(*net.UnixConn, string) bool { return true }
