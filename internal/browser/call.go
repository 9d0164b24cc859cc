package browser

import (
	"context"
	"errors"
	"net/netip"
	"strings"
	"sync/atomic"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/pion/ice/v4"
	"github.com/pion/webrtc/v4"
)

const (
	// callTime is how long an attempt gets, and idleTime how long a channel is kept with no stream.
	callTime = 10 * time.Second
	idleTime = 30 * time.Second
	// maxChecked is how many of the far end's candidates get packets.
	maxChecked = 4
	// maxWaiting bounds a call's queues of signals and of its own candidates.
	maxWaiting = 32
)

var (
	errRefused = errors.New("it refused a data channel, or has left")
	errNoPath  = errors.New("no path through the NATs was found")
	errBroken  = errors.New("the data channel broke")
	errIdle    = errors.New("the data channel was idle")
	errNotData = errors.New("its session description is not of one data channel")
)

// A call is one attempt at a data channel, and then the channel's life.
type call struct {
	*channels
	peer    peer.ID
	number  uint32
	offerer bool
	ctx     context.Context
	stop    context.CancelCauseFunc
	inbox   chan signal
	// ready is closed once pipe is set.
	ready chan struct{}
	pipe  atomic.Pointer[pipe]

	// These belong to run.
	conn    *webrtc.PeerConnection
	checked int
}

func newCall(cs *channels, p peer.ID, number uint32, offerer bool) *call {
	c := &call{channels: cs, peer: p, number: number, offerer: offerer, inbox: make(chan signal, maxWaiting), ready: make(chan struct{})}
	c.ctx, c.stop = context.WithCancelCause(cs.tasks.ctx)
	return c
}

// put drops what does not fit.
func put[T any](queue chan<- T, v T) {
	select {
	case queue <- v:
	default:
	}
}

// run returns why the call has ended.
func (c *call) run() (err error) {
	if c.conn, err = newConnection(c.stun(c.peer), c.usesIP); err != nil {
		c.stop(err)
		return err
	}
	defer func() { _ = c.conn.GracefulClose() }()
	carrier, err := c.connect()
	if err != nil {
		if c.stop(err); !errors.Is(err, errRefused) {
			c.tell(signal{Type: refuse})
		}
		return err
	}
	p := newPipe(c.ctx, carrier, pipeConfig{peer: c.peer, maker: c.offerer, accept: c.accept, memory: c.memory})
	c.pipe.Store(p)
	close(c.ready)
	c.tasks.spawn(func() { closeIdle(p) })
	err = p.run()
	c.stop(err)
	return err
}

func closeIdle(p *pipe) {
	for idle := time.Duration(0); idle < idleTime; idle = p.idle() {
		select {
		case <-time.After(idleTime - idle):
		case <-p.ctx.Done():
			return
		}
	}
	p.stop(errIdle)
}

func (c *call) tell(s signal) {
	s.From, s.To, s.Call = hexID(c.self), hexID(c.peer), c.number
	c.send(s)
}

// connect trades signals until the channel is open.
func (c *call) connect() (carrier, error) {
	channel, err := c.conn.CreateDataChannel("tdht", &webrtc.DataChannelInit{Negotiated: new(true), ID: new(uint16(0))})
	if err != nil {
		return nil, err
	}
	// Candidates go through this loop so that none is sent ahead of the description.
	opened, found := make(chan struct{}, 1), make(chan string, maxWaiting)
	channel.OnOpen(func() { put(opened, struct{}{}) })
	c.conn.OnICECandidate(func(own *webrtc.ICECandidate) {
		if own != nil {
			put(found, own.ToJSON().Candidate)
		}
	})
	c.conn.OnConnectionStateChange(func(state webrtc.PeerConnectionState) {
		if state == webrtc.PeerConnectionStateFailed || state == webrtc.PeerConnectionStateClosed {
			c.stop(errBroken)
		}
	})
	if c.offerer {
		err = c.describe(c.conn.CreateOffer(nil))
	}
	for late := time.After(callTime); err == nil; {
		select {
		case s := <-c.inbox:
			err = c.take(s)
		case own := <-found:
			c.tell(signal{Type: candidate, Candidate: own})
		case <-opened:
			return newDataChannel(c.conn, channel)
		case <-late:
			err = errNoPath
		case <-c.ctx.Done():
			err = context.Cause(c.ctx)
		}
	}
	return nil, err
}

// describe adopts and sends this end's offer or answer.
func (c *call) describe(own webrtc.SessionDescription, err error) error {
	if err == nil {
		err = c.conn.SetLocalDescription(own)
	}
	if err == nil {
		c.tell(signal{Type: signalType(own.Type.String()), SDP: own.SDP})
	}
	return err
}

func (c *call) take(s signal) error {
	described := c.conn.RemoteDescription() != nil
	switch {
	case s.Type == refuse:
		return errRefused
	case s.Type == candidate && described:
		c.check(s.Candidate)
		return nil
	case s.Type == candidate, described, s.Type == answer != c.offerer:
		return errMalformed
	}
	sdp, candidates, err := splitDescription(s.SDP)
	if err == nil {
		err = c.conn.SetRemoteDescription(webrtc.SessionDescription{Type: webrtc.NewSDPType(string(s.Type)), SDP: sdp})
	}
	if err != nil {
		return err
	}
	for _, text := range candidates {
		c.check(text)
	}
	if c.offerer {
		return nil
	}
	return c.describe(c.conn.CreateAnswer(nil))
}

// check gives ICE a candidate, unless it is not one to send packets to.
func (c *call) check(text string) {
	parsed, err := ice.UnmarshalCandidate(strings.TrimPrefix(text, "candidate:"))
	if err != nil || !parsed.NetworkType().IsUDP() || c.checked == maxChecked {
		return
	}
	ip, err := netip.ParseAddr(parsed.Address()) // a browser's own interfaces have mDNS names
	if err == nil && c.mayCheck(netip.AddrPortFrom(ip.Unmap(), uint16(parsed.Port()))) {
		c.checked++
		_ = c.conn.AddICECandidate(webrtc.ICECandidateInit{Candidate: text}) // another may do
	}
}

// splitDescription takes the candidates out of a session description, where they
// would bypass check. It refuses audio and video.
func splitDescription(sdp string) (rest string, candidates []string, err error) {
	var kept strings.Builder
	sections := 0
	for _, line := range strings.FieldsFunc(sdp, func(r rune) bool { return r == '\r' || r == '\n' }) {
		switch {
		case strings.Contains(line, "candidate:"):
			candidates = append(candidates, strings.TrimPrefix(line, "a="))
			continue
		case strings.HasPrefix(line, "m=application "):
			sections++
		case strings.HasPrefix(line, "m="):
			return "", nil, errNotData
		}
		kept.WriteString(line + "\r\n")
	}
	if sections != 1 {
		return "", nil, errNotData
	}
	return kept.String(), candidates, nil
}
