package network

import (
	"bytes"
	"math/rand/v2"
	"net"
	"slices"
	"testing"
	"time"

	"golang.org/x/net/ipv4"
	"golang.org/x/sys/unix"
)

func TestRunsAreReadAsTheirPackets(t *testing.T) {
	const size = 1000
	conn, err := new(prompt).listenUDP("udp4", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)})
	if err != nil {
		t.Fatal(err)
	}
	defer conn.Close()
	c, ok := conn.(*groConn)
	if !ok {
		t.Skip("the kernel has no receive offload for UDP")
	}
	sender, err := net.DialUDP("udp4", nil, c.LocalAddr().(*net.UDPAddr))
	if err != nil {
		t.Fatal(err)
	}
	defer sender.Close()
	raw, err := sender.SyscallConn()
	if err != nil {
		t.Fatal(err)
	}
	_ = raw.Control(func(fd uintptr) { err = unix.SetsockoptInt(int(fd), unix.IPPROTO_UDP, unix.UDP_SEGMENT, size) })
	if err != nil {
		t.Skip("the kernel cannot send runs: ", err)
	}
	var want [][]byte
	noise := rand.NewChaCha8([32]byte{})
	for _, length := range []int{7*size + 1, 1, 0, 2 * size, size, 5*size - 1} {
		run := make([]byte, length)
		_, _ = noise.Read(run)
		if _, err := sender.Write(run); err != nil {
			t.Fatal(err)
		}
		if want = slices.AppendSeq(want, slices.Chunk(run, size)); length == 0 {
			want = append(want, nil)
		}
	}

	packets := make([]ipv4.Message, 3)
	for i := range packets {
		packets[i].Buffers, packets[i].OOB = [][]byte{make([]byte, 2*size)}, make([]byte, controlSize)
	}
	_ = c.SetReadDeadline(time.Now().Add(time.Minute))
	for joined := false; len(want) > 0; {
		n, err := c.ReadBatch(packets, 0)
		if joined = joined || c.offset > 0; err != nil || n == 0 || n > len(want) || !joined {
			t.Fatalf("read %d of the last %d packets (as a run: %v): %v", n, len(want), joined, err)
		}
		for _, p := range packets[:n] {
			if !bytes.Equal(p.Buffers[0][:p.N], want[0]) || p.Addr.String() != sender.LocalAddr().String() {
				t.Fatalf("got %d bytes from %v, which are not the next %d", p.N, p.Addr, len(want[0]))
			}
			want = want[1:]
		}
	}
}
