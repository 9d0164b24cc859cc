package main

import (
	"context"
	"fmt"
	"math/rand/v2"
	"net"
	"net/netip"
	"os"
	"os/exec"
	"runtime"
	"sync/atomic"
	"syscall"
	"time"
	"unsafe"

	"github.com/tdht-project/tdht/bench/internal/tool"
)

// Public addresses come from 192.0.0.64 upwards: a reserved range that no real host has, and
// that libp2p nevertheless takes for public.
const (
	firstHost = 64
	maxHosts  = 190
)

// wan joins hosts through a user-space router that delays, paces, drops and counts packets.
// Each host is a network namespace whose only way out is this router.
type wan struct {
	hosts [256]atomic.Pointer[host] // by the last byte of the public address
	count int
}

// line is a host's connection to the network.
type line struct {
	up, down float64       // bits per second; a downlink of 0 has no limit
	delay    time.Duration // one way, to the middle of the network
	queue    time.Duration // sending time that is buffered before packets are dropped
	loss     float64       // share of sent packets that are lost at random
	nat      natKind
}

type host struct {
	line
	ip     string // of its interface: private if it is behind NAT
	number byte   // the last byte of its public address
	router *nat   // nil for a public host
	tun    *os.File
	sent   atomic.Int64      // bytes put on the wire, headers included
	sentTo [256]atomic.Int64 // the same, by the number of the host that they were for
	queued atomic.Int64      // nanoseconds that those bytes waited in the uplink, summed over bytes
	cut    atomic.Bool       // unplugged: packets vanish without a reset
	inbox  chan packet
	calls  chan func() // run on the thread that lives in the namespace
}

type packet struct {
	data []byte
	due  time.Time
}

func (w *wan) addHost(l line) *host {
	number := byte(firstHost + w.count)
	w.count++
	address := [4]byte{192, 0, 0, number}
	h := &host{line: l, number: number, inbox: make(chan packet, 1<<14), calls: make(chan func())}
	if l.nat != public {
		h.router = newNAT(l.nat, [4]byte{192, 168, number, 2}, address)
		address = h.router.inside
	}
	h.ip = netip.AddrFrom4(address).String()
	go func() {
		runtime.LockOSThread()
		tool.Must(syscall.Unshare(syscall.CLONE_NEWNET))
		for call := range h.calls {
			call()
		}
	}()
	h.inside(func() {
		h.tun = openTun("wan0")
		script := "ip link set lo up && ip addr add " + h.ip + "/32 dev wan0 && ip link set wan0 up && ip route add default dev wan0 congctl " + *tcp
		if out, err := exec.Command("sh", "-c", script).CombinedOutput(); err != nil {
			tool.Must(fmt.Errorf("configure host: %w: %s", err, out))
		}
	})
	w.hosts[number].Store(h)
	outbox := make(chan packet, 1<<14)
	go h.send(outbox)
	go w.route(outbox)
	go h.receive()
	return h
}

// pacer is one direction of a line: a queue in front of a fixed rate.
type pacer struct{ idleAt time.Time }

// admit returns when a packet that comes now has been sent, or false if the queue is full.
func (p *pacer) admit(now time.Time, size int, rate float64, queue time.Duration) (time.Time, bool) {
	if p.idleAt.Sub(now) > queue {
		return now, false
	}
	if p.idleAt.Before(now) {
		p.idleAt = now
	}
	p.idleAt = p.idleAt.Add(seconds(float64(size*8) / rate))
	return p.idleAt, true
}

func (h *host) send(outbox chan<- packet) {
	var uplink pacer
	for {
		buf := make([]byte, 1500)
		n, err := h.tun.Read(buf)
		if err != nil {
			return
		}
		now := time.Now()
		if n < 20 || buf[0]>>4 != 4 || h.cut.Load() || h.router != nil && !h.router.outbound(buf[:n], now) {
			continue
		}
		left, ok := uplink.admit(now, n, h.up, h.queue)
		if !ok {
			continue
		}
		h.sent.Add(int64(n))
		h.sentTo[buf[19]].Add(int64(n))
		h.queued.Add(int64(n) * int64(left.Sub(now)))
		if rand.Float64() >= h.loss {
			outbox <- packet{buf[:n], left.Add(h.delay)}
		}
	}
}

// route is the middle of the network. A packet for anything but a host's public address ends here.
func (w *wan) route(outbox <-chan packet) {
	for p := range outbox {
		time.Sleep(time.Until(p.due))
		if to := w.hosts[p.data[19]].Load(); to != nil && [3]byte(p.data[16:]) == [3]byte{192, 0, 0} {
			select {
			case to.inbox <- p:
			default:
			}
		}
	}
}

func (h *host) receive() {
	var downlink pacer
	for p := range h.inbox {
		arrived, ok := p.due, true
		if h.down > 0 {
			arrived, ok = downlink.admit(p.due, len(p.data), h.down, h.queue)
		}
		if !ok {
			continue
		}
		time.Sleep(time.Until(arrived.Add(h.delay)))
		if !h.cut.Load() && (h.router == nil || h.router.inbound(p.data, time.Now())) {
			_, _ = h.tun.Write(p.data) // a failed write is a lost packet
		}
	}
}

// inside runs f in the host's namespace; sockets and processes made there stay in it.
func (h *host) inside(f func()) {
	done := make(chan struct{})
	h.calls <- func() { f(); close(done) }
	<-done
}

func (h *host) dial(_ context.Context, network, addr string) (c net.Conn, err error) {
	h.inside(func() { c, err = net.Dial(network, addr) })
	return c, err
}

func openTun(name string) *os.File {
	fd, err := syscall.Open("/dev/net/tun", syscall.O_RDWR|syscall.O_CLOEXEC|syscall.O_NONBLOCK, 0)
	tool.Must(err)
	req := struct {
		name  [16]byte
		flags uint16
		_     [22]byte
	}{flags: syscall.IFF_TUN | syscall.IFF_NO_PI}
	copy(req.name[:], name)
	if _, _, errno := syscall.Syscall(syscall.SYS_IOCTL, uintptr(fd), syscall.TUNSETIFF, uintptr(unsafe.Pointer(&req))); errno != 0 {
		tool.Must(errno)
	}
	return os.NewFile(uintptr(fd), name)
}
