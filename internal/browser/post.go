package browser

import (
	"bufio"
	"context"
	"sync"
	"time"

	"github.com/libp2p/go-libp2p/core/host"
	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/core/protocol"
	"golang.org/x/time/rate"
)

const signalProtocol protocol.ID = "/tdht/webrtc/1"

const (
	// maxOutboxes is how many nodes are being signalled at once, and maxOutbox what waits for each.
	maxOutboxes, maxOutbox = 256, 64
	// A signalling stream is closed by its sender after postIdle, and by its reader after twice that.
	postIdle = 15 * time.Second
	// A home speaks for many browsers.
	postPerSecond, postBurst = 100, 1024
)

// post carries signals between nodes, in order.
type post struct {
	tasks   *tasks
	host    host.Host
	arrived func(from peer.ID, s signal)
	lost    func(signal)

	mu       sync.Mutex
	outboxes map[peer.ID]chan signal
	// reading has each node's stream: a second one ends the first.
	reading map[peer.ID]network.Stream
}

func newPost(t *tasks, h host.Host, arrived func(peer.ID, signal), lost func(signal)) *post {
	return &post{tasks: t, host: h, arrived: arrived, lost: lost, outboxes: map[peer.ID]chan signal{}, reading: map[peer.ID]network.Stream{}}
}

func (p *post) listen() {
	p.host.SetStreamHandler(signalProtocol, func(s network.Stream) {
		if !p.tasks.spawn(func() { p.read(s) }) {
			_ = s.Reset()
		}
	})
}

func (p *post) read(stream network.Stream) {
	from := stream.Conn().RemotePeer()
	p.mu.Lock()
	old := p.reading[from]
	p.reading[from] = stream
	p.mu.Unlock()
	if old != nil {
		_ = old.Reset()
	}
	defer func() {
		_ = stream.Reset()
		p.mu.Lock()
		defer p.mu.Unlock()
		if p.reading[from] == stream {
			delete(p.reading, from)
		}
	}()
	defer context.AfterFunc(p.tasks.ctx, func() { _ = stream.Reset() })()
	lines, pace := bufio.NewScanner(stream), rate.NewLimiter(postPerSecond, postBurst)
	lines.Buffer(nil, maxSignal+1)
	for {
		_ = stream.SetReadDeadline(time.Now().Add(2 * postIdle))
		if !lines.Scan() || pace.Wait(p.tasks.ctx) != nil {
			return
		}
		s, err := decodeSignal(lines.Bytes())
		if err != nil {
			return
		}
		p.arrived(from, s)
	}
}

// send queues s for the node to. It does not block.
func (p *post) send(to peer.ID, s signal) {
	if len(encode(s)) > maxSignal || !p.queue(to, s) {
		p.lost(s)
	}
}

func (p *post) queue(to peer.ID, s signal) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	outbox := p.outboxes[to]
	if outbox == nil {
		outbox = make(chan signal, maxOutbox)
		if len(p.outboxes) == maxOutboxes || !p.tasks.spawn(func() { p.deliver(to, outbox) }) {
			return false
		}
		p.outboxes[to] = outbox
	}
	select {
	case outbox <- s:
		return true
	default:
		return false
	}
}

// deliver owns an outbox, until it has been empty for a while or its stream fails.
func (p *post) deliver(to peer.ID, outbox chan signal) {
	ctx, cancel := context.WithTimeout(p.tasks.ctx, callTime)
	stream, err := p.host.NewStream(ctx, to, signalProtocol)
	cancel()
	if err == nil {
		stop := context.AfterFunc(p.tasks.ctx, func() { _ = stream.Reset() })
		err = p.write(stream, outbox)
		stop()
		_ = stream.Reset()
	}
	log.Debugw("stopped signalling", "peer", to, "cause", err)
	p.mu.Lock()
	delete(p.outboxes, to)
	close(outbox)
	p.mu.Unlock()
	for s := range outbox {
		if err == nil { // it came as the stream was closing
			p.send(to, s)
		} else {
			p.lost(s)
		}
	}
}

func (p *post) write(stream network.Stream, outbox <-chan signal) error {
	for {
		select {
		case s := <-outbox:
			_ = stream.SetWriteDeadline(time.Now().Add(callTime))
			if _, err := stream.Write(append(encode(s), '\n')); err != nil {
				p.lost(s)
				return err
			}
		case <-time.After(postIdle):
			return nil
		case <-p.tasks.ctx.Done():
			return p.tasks.ctx.Err()
		}
	}
}
