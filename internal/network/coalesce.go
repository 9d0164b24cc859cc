package network

import (
	"sync/atomic"
	"time"

	"github.com/tdht-project/tdht/internal/unit"
)

const (
	// readGap is the time between coalesced reads. Waking for each packet costs more than
	// handling it, and packets that are read together are acknowledged together.
	readGap = 10 * time.Millisecond
	// Reads are coalesced after a rateWindow with at least fewPackets, in which under
	// manyBytes came and went. Fewer gain nothing, and more come in batches anyway.
	rateWindow = 200 * time.Millisecond
	fewPackets = 20
	manyBytes  = unit.MiB
	// promptFor covers the round trips of a start or a seek.
	promptFor = 600 * time.Millisecond
)

// prompt is until when a node's packets are read as they come, in Unix nanoseconds.
type prompt struct{ until atomic.Int64 }

func (p *prompt) begin(now time.Time) { p.until.Store(now.Add(promptFor).UnixNano()) }

// Hurry says that a player is waiting, so that packets are not left to gather for a while.
func (n *Network) Hurry() { n.gate.prompt.begin(time.Now()) }

// coalescer decides when a socket is next read. Only bytes may be changed concurrently.
type coalescer struct {
	prompt *prompt
	// Since began, the socket has taken packets, and has moved bytes in both directions.
	began   time.Time
	packets int
	bytes   atomic.Int64
	steady  bool
	emptied time.Time // zero if the last read may have left some
}

// wait returns how long to let packets gather.
func (c *coalescer) wait(now time.Time) time.Duration {
	if !c.steady || c.emptied.IsZero() || unit.Bytes(c.bytes.Load()) >= manyBytes || now.UnixNano() < c.prompt.until.Load() {
		return 0
	}
	return c.emptied.Add(readGap).Sub(now)
}

// got notes a packet. One with QUIC's long header is part of a handshake, for which somebody waits.
func (c *coalescer) got(now time.Time, packet []byte) {
	if passed := now.Sub(c.began); passed >= rateWindow {
		light := unit.Bytes(c.bytes.Swap(0)) < manyBytes
		c.steady, c.began, c.packets = light && passed < 2*rateWindow && c.packets >= fewPackets, now, 0
	}
	c.packets++
	c.bytes.Add(int64(len(packet)))
	if len(packet) > 0 && packet[0]&0x80 != 0 {
		c.prompt.begin(now)
	}
}
