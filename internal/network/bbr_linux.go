package network

import "golang.org/x/sys/unix"

// setBBR fails unless the kernel has BBR, and allows it to this user.
func setBBR(socket uintptr) {
	_ = unix.SetsockoptString(int(socket), unix.IPPROTO_TCP, unix.TCP_CONGESTION, "bbr")
}
