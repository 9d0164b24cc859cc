package api

import (
	"fmt"
	"net"
	"os"

	"golang.org/x/sys/unix"
)

// socketAddr is abstract, so it needs not even an inode. It is the same by any path to dir.
func socketAddr(dir string) (*net.UnixAddr, error) {
	var folder unix.Stat_t
	err := unix.Stat(dir, &folder)
	return &net.UnixAddr{Net: "unix", Name: fmt.Sprintf("@tdht/%d/%d", folder.Dev, folder.Ino)}, err
}

func listenLocal(dir string) (*net.UnixListener, error) {
	addr, err := socketAddr(dir)
	if err != nil {
		return nil, err
	}
	return net.ListenUnix("unix", addr)
}

// trusted reports whether the other end is this user, root or the folder's owner.
// An abstract socket has no permissions, so both ends ask.
func trusted(conn *net.UnixConn, dir string) bool {
	var folder unix.Stat_t
	raw, err := conn.SyscallConn()
	if err != nil || unix.Stat(dir, &folder) != nil {
		return false
	}
	var peer *unix.Ucred
	if raw.Control(func(fd uintptr) { peer, err = unix.GetsockoptUcred(int(fd), unix.SOL_SOCKET, unix.SO_PEERCRED) }) != nil || err != nil {
		return false
	}
	return peer.Uid == 0 || peer.Uid == folder.Uid || int(peer.Uid) == os.Geteuid()
}
