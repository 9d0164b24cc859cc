package browser

import (
	"context"
	"encoding/binary"
	"errors"
	"sync"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"
	"golang.org/x/time/rate"

	"github.com/tdht-project/tdht/internal/transfer"
)

// The types of a pipe's binary messages.
const (
	typeOpen byte = iota
	typeData
	typeEnd
)

const (
	// maxMessage is the size that every browser's data channels carry.
	maxMessage = 16 << 10
	headerLen  = 5
	// maxStreams is how many streams the far end may have open: a video, its attachments, and some that are ending.
	maxStreams = 8
	// maxQueued bounds the ends, and the signals, that wait for a pipe's writer.
	maxQueued = 256
	// writeTime is how long the far end may leave a message unread.
	writeTime = time.Minute

	opensPerSecond, opensBurst       = 4, 64
	messagesPerSecond, messagesBurst = 2000, 4000
)

var (
	errMalformed  = errors.New("malformed message")
	errNotReading = errors.New("it does not read")
	errAbandoned  = errors.New("it stopped answering")
)

// message is binary, or else the JSON of a signal.
type message struct {
	text bool
	data []byte
}

// carrier is a WebSocket or a data channel. One goroutine reads and one writes.
type carrier interface {
	read() (message, error)
	write(context.Context, message) error
	// close makes a blocked read or write return.
	close()
	stats() transfer.Stats
}

// pipeConfig is what differs between the ends and kinds of pipe.
type pipeConfig struct {
	peer peer.ID
	// maker says that this end made the pipe, and so gives its streams odd numbers.
	maker bool
	// accept takes a stream that the far end has opened, with its first bytes. It must not block.
	accept func(s transfer.Stream, first []byte)
	// text, if set, takes text messages. An error ends the pipe.
	text   func([]byte) error
	memory *memory
}

// A pipe carries transfer streams, in both directions, over one carrier.
type pipe struct {
	pipeConfig
	carrier carrier
	ctx     context.Context
	stop    context.CancelCauseFunc

	// data has no buffer, so a stream's end cannot overtake its bytes.
	data          chan outgoing
	ends, signals chan message
	opens         *rate.Limiter

	mu      sync.Mutex
	streams map[uint32]*stream
	inbound int
	next    uint32
	emptied time.Time // when the last stream ended
}

type outgoing struct {
	from *stream
	data []byte
}

func newPipe(ctx context.Context, c carrier, cfg pipeConfig) *pipe {
	p := &pipe{
		pipeConfig: cfg, carrier: c, streams: map[uint32]*stream{}, next: 2, emptied: time.Now(),
		data: make(chan outgoing), ends: make(chan message, maxQueued), signals: make(chan message, maxQueued),
		opens: rate.NewLimiter(opensPerSecond, opensBurst),
	}
	if cfg.maker {
		p.next = 1
	}
	p.ctx, p.stop = context.WithCancelCause(ctx)
	return p
}

// run returns why the pipe has ended.
func (p *pipe) run() error {
	var group sync.WaitGroup
	group.Go(func() { p.stop(p.write()) })
	group.Go(func() { p.stop(p.read()) })
	<-p.ctx.Done()
	p.carrier.close()
	group.Wait()
	return context.Cause(p.ctx)
}

func (p *pipe) write() error {
	for {
		var m message
		select {
		case m = <-p.ends:
		case m = <-p.signals:
		case out := <-p.data:
			if out.data[0] == typeOpen && out.from.ctx.Err() != nil {
				continue // its end may have gone already
			}
			m.data = out.data
		case <-p.ctx.Done():
			return nil
		}
		if err := p.carrier.write(p.ctx, m); err != nil {
			return err
		}
	}
}

func (p *pipe) read() error {
	pace := rate.NewLimiter(messagesPerSecond, messagesBurst)
	for {
		m, err := p.carrier.read()
		if err == nil {
			err = pace.Wait(p.ctx)
		}
		switch {
		case err != nil:
		case m.text && p.text != nil:
			err = p.text(m.data)
		case m.text, len(m.data) < headerLen:
			err = errMalformed
		default:
			err = p.take(m.data[0], binary.BigEndian.Uint32(m.data[1:]), m.data[headerLen:])
		}
		if err != nil {
			return err
		}
	}
}

// take waits for a stream's reader, which is all the flow control that a pipe has:
// the transfer protocol bounds what is under way.
func (p *pipe) take(kind byte, number uint32, data []byte) error {
	p.mu.Lock()
	s := p.streams[number]
	p.mu.Unlock()
	switch {
	case kind == typeOpen && (s != nil || p.ours(number)):
		return errMalformed
	case kind == typeOpen:
		if s = p.admit(number); s == nil {
			p.sendEnd(number)
			return nil
		}
		s.deliver(data)
		p.accept(s, data)
	case s == nil:
	case kind == typeData:
		s.deliver(data)
	case kind == typeEnd:
		p.forget(s)
		close(s.in)
	}
	return nil
}

func (p *pipe) ours(number uint32) bool { return number%2 == 1 == p.maker }

// admit returns nil for a stream beyond the limits.
func (p *pipe) admit(number uint32) *stream {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.inbound == maxStreams || !p.opens.Allow() {
		return nil
	}
	p.inbound++
	p.streams[number] = newStream(p, number, typeData)
	return p.streams[number]
}

// open returns a stream that the far end hears of with the first write.
func (p *pipe) open() *stream {
	p.mu.Lock()
	defer p.mu.Unlock()
	s := newStream(p, p.next, typeOpen)
	p.streams[s.number] = s
	p.next += 2
	return s
}

// forget reports whether s was still open.
func (p *pipe) forget(s *stream) bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.streams[s.number] != s {
		return false
	}
	delete(p.streams, s.number)
	if p.emptied = time.Now(); !p.ours(s.number) {
		p.inbound--
	}
	return true
}

// idle returns for how long the pipe has had no stream.
func (p *pipe) idle() time.Duration {
	p.mu.Lock()
	defer p.mu.Unlock()
	if len(p.streams) > 0 {
		return 0
	}
	return time.Since(p.emptied)
}

func (p *pipe) sendEnd(number uint32) {
	select {
	case p.ends <- message{data: frame(typeEnd, number, nil)}:
	default:
		p.stop(errNotReading)
	}
}

// sendText drops what does not fit: it is others who fill this queue.
func (p *pipe) sendText(data []byte) {
	select {
	case p.signals <- message{text: true, data: data}:
	default:
	}
}

func frame(kind byte, number uint32, data []byte) []byte {
	m := append(make([]byte, 0, headerLen+len(data)), kind)
	return append(binary.BigEndian.AppendUint32(m, number), data...)
}
