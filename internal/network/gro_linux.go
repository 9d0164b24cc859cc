package network

import (
	"encoding/binary"
	"net"
	"time"

	"golang.org/x/net/ipv4"
	"golang.org/x/sys/unix"
)

const (
	// groBatch is how many runs one system call reads, and maxRun the size of each.
	groBatch = 8
	maxRun   = 64 << 10
	// controlSize holds what QUIC asks for with a packet, and the run's packet size.
	controlSize = 128
)

// listenUDP opens a socket for QUIC, with generic receive offload if the kernel has it:
// a run of packets from one sender then passes through the kernel as one.
func (p *prompt) listenUDP(family string, addr *net.UDPAddr) (net.PacketConn, error) {
	conn, err := net.ListenUDP(family, addr)
	if err != nil {
		return nil, err
	}
	var refused error
	raw, err := conn.SyscallConn()
	if err == nil {
		err = raw.Control(func(fd uintptr) { refused = unix.SetsockoptInt(int(fd), unix.IPPROTO_UDP, unix.UDP_GRO, 1) })
	}
	if err != nil || refused != nil {
		return conn, nil
	}
	c := &groConn{UDPConn: conn, batches: ipv4.NewPacketConn(conn), pace: coalescer{prompt: p}}
	for i := range c.runs {
		c.runs[i].Buffers, c.runs[i].OOB = [][]byte{make([]byte, maxRun)}, make([]byte, controlSize)
	}
	return c, nil
}

// groConn lets packets gather, and splits runs into packets again. It must be read only by ReadBatch, which
// quic-go prefers, and from one goroutine.
type groConn struct {
	*net.UDPConn
	batches *ipv4.PacketConn // of either family
	runs    [groBatch]ipv4.Message
	unread  []ipv4.Message
	offset  int // in unread[0]
	pace    coalescer
}

// ReadBatch waits for a packet, and returns it with as many more as are at hand and
// fit. Each has its run's sender and control messages.
func (c *groConn) ReadBatch(packets []ipv4.Message, flags int) (n int, err error) {
	if len(c.unread) == 0 {
		time.Sleep(c.pace.wait(time.Now()))
		count, err := c.batches.ReadBatch(c.runs[:], flags)
		if err != nil {
			return 0, err
		}
		now := time.Now()
		for _, run := range c.runs[:count] {
			c.pace.got(now, run.Buffers[0][:run.N])
		}
		if c.pace.emptied = now; count == len(c.runs) {
			c.pace.emptied = time.Time{}
		}
		c.unread = c.runs[:count]
	}
	for ; n < len(packets) && len(c.unread) > 0; n++ {
		run, p := &c.unread[0], &packets[n]
		control, end := run.OOB[:run.NN], run.N
		if size := packetSize(control); size > 0 {
			end = min(c.offset+size, end)
		}
		p.N, p.NN, p.Addr = copy(p.Buffers[0], run.Buffers[0][c.offset:end]), copy(p.OOB, control), run.Addr
		if c.offset = end; end == run.N {
			c.unread, c.offset = c.unread[1:], 0
		}
	}
	return n, nil
}

// WriteMsgUDP is how quic-go sends.
func (c *groConn) WriteMsgUDP(b, control []byte, to *net.UDPAddr) (n, controlN int, err error) {
	c.pace.bytes.Add(int64(len(b)))
	return c.UDPConn.WriteMsgUDP(b, control, to)
}

// packetSize returns the size of all but the last packet of a run, or 0 for a single packet.
func packetSize(control []byte) int {
	for len(control) >= unix.CmsgLen(0) {
		header, body, rest, err := unix.ParseOneSocketControlMessage(control)
		if err != nil {
			break
		}
		if header.Level == unix.IPPROTO_UDP && header.Type == unix.UDP_GRO && len(body) >= 4 {
			return int(binary.NativeEndian.Uint32(body))
		}
		control = rest
	}
	return 0
}
