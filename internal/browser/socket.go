package browser

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"net/http"
	"sync"
	"sync/atomic"
	"time"

	"github.com/gorilla/websocket"
	"github.com/libp2p/go-libp2p/core/peer"
	"golang.org/x/time/rate"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/transfer"
	"github.com/tdht-project/tdht/internal/wire"
)

const (
	maxBrowsers = 512
	// A browser answers pings even while its tab is throttled, and they keep proxies from closing the socket.
	pingEvery = 15 * time.Second
	// deadTime allows for a ping that waits behind video on a thin line.
	deadTime = 60 * time.Second

	signalsPerSecond, signalsBurst = 20, 256
	offersPerSecond, offersBurst   = 1, 32
)

// ErrFull means that no more browsers are taken.
var ErrFull = errors.New("too many browsers are connected")

var upgrader = websocket.Upgrader{
	HandshakeTimeout: 10 * time.Second,
	WriteBufferSize:  maxMessage,
	WriteBufferPool:  &sync.Pool{},
	// A socket has no more rights than any stranger has, so its page's origin does not matter.
	CheckOrigin: func(*http.Request) bool { return true },
}

// ServeSocket makes a peer of the browser that sent r, for the videos that offered allows, and
// returns when it has left. If there is an error, nothing has been written to w.
func (h *Hub) ServeSocket(w http.ResponseWriter, r *http.Request, offered func(manifest.ID) bool) error {
	if !h.tasks.begin() {
		return transfer.ErrClosed
	}
	defer h.tasks.end()
	defer h.seats.Add(-1)
	if h.seats.Add(1) > maxBrowsers {
		return ErrFull
	}
	conn, err := upgrader.Upgrade(w, r, nil)
	if err != nil {
		return nil // Upgrade has answered
	}
	h.startSTUN()
	g := &guest{
		hub: h, id: wire.NewBrowserID(h.Self()), offered: offered,
		signals: rate.NewLimiter(signalsPerSecond, signalsBurst), offers: rate.NewLimiter(offersPerSecond, offersBurst),
	}
	ws := newSocket(conn, true)
	p := newPipe(h.tasks.ctx, ws, pipeConfig{peer: g.id, accept: g.accept, text: g.signal, memory: &h.memory})
	defer context.AfterFunc(r.Context(), func() { p.stop(context.Cause(r.Context())) })()
	own, _ := h.Transport.Contact(h.Self(), nil)
	p.sendText(encode(hello{"hello", hexID(g.id), hexID(h.Self()), stunURLs(own, r.Host)}))

	h.mu.Lock()
	h.guests[g.id] = p
	h.mu.Unlock()
	var pinger sync.WaitGroup
	ws.ping() // ahead of the first stream, whose pacing starts from the round trip
	pinger.Go(func() { ws.keepAlive(p.ctx) })
	log.Debugw("browser left", "peer", g.id, "cause", p.run())
	pinger.Wait()
	h.mu.Lock()
	delete(h.guests, g.id)
	h.mu.Unlock()
	return nil
}

// guest is a browser whose home is this node.
type guest struct {
	hub             *Hub
	id              peer.ID
	offered         func(manifest.ID) bool
	signals, offers *rate.Limiter
}

func (g *guest) accept(s transfer.Stream, first []byte) {
	var ask wire.Ask
	err := wire.NewReader(bytes.NewReader(first)).Control(&ask)
	if video, badID := manifest.IDFromBytes(ask.GetHello().GetVideo()); err != nil || badID != nil || !g.offered(video) {
		_ = s.Reset()
		return
	}
	g.hub.accept(s, first)
}

func (g *guest) signal(data []byte) error {
	s, err := decodeSignal(data)
	if err != nil || !s.known() || !g.signals.Allow() {
		return err
	}
	s.From = hexID(g.id)
	// A browser has its home on the WebSocket, for one video, and must not make it dial.
	if to := peer.ID(s.To); to == g.id || to == g.hub.Self() || s.Type == offer && !g.offers.Allow() {
		g.hub.bounce(s)
	} else {
		g.hub.route(s)
	}
	return nil
}

// socket is a WebSocket as a carrier.
type socket struct {
	conn   *websocket.Conn
	hosted bool
	began  time.Time
	pinged atomic.Int64 // since began, of the ping that is unanswered, or 0
	rtt    atomic.Int64 // the least so far
}

func newSocket(conn *websocket.Conn, hosted bool) *socket {
	s := &socket{conn: conn, hosted: hosted, began: time.Now().Add(-time.Nanosecond)}
	conn.SetReadLimit(maxMessage)
	conn.SetPongHandler(func(echo string) error {
		sent := s.pinged.Load()
		if sent != 0 && echo == string(stamp(sent)) {
			if rtt := int64(time.Since(s.began)) - sent; s.rtt.Load() == 0 || rtt < s.rtt.Load() {
				s.rtt.Store(rtt)
			}
		}
		return conn.SetReadDeadline(time.Now().Add(deadTime))
	})
	return s
}

func stamp(at int64) []byte { return binary.BigEndian.AppendUint64(nil, uint64(at)) }

func (s *socket) ping() {
	now := int64(time.Since(s.began))
	s.pinged.Store(now)
	_ = s.conn.WriteControl(websocket.PingMessage, stamp(now), time.Now().Add(writeTime)) // the reader notices a dead socket
}

func (s *socket) keepAlive(ctx context.Context) {
	ticker := time.NewTicker(pingEvery)
	defer ticker.Stop()
	for {
		select {
		case <-ticker.C:
			s.ping()
		case <-ctx.Done():
			return
		}
	}
}

func (s *socket) read() (message, error) {
	_ = s.conn.SetReadDeadline(time.Now().Add(deadTime))
	kind, data, err := s.conn.ReadMessage()
	return message{kind == websocket.TextMessage, data}, err
}

func (s *socket) write(_ context.Context, m message) error {
	kind := websocket.BinaryMessage
	if m.text {
		kind = websocket.TextMessage
	}
	_ = s.conn.SetWriteDeadline(time.Now().Add(writeTime))
	return s.conn.WriteMessage(kind, m.data)
}

func (s *socket) close() { _ = s.conn.Close() }

func (s *socket) stats() transfer.Stats {
	return transfer.Stats{RTT: time.Duration(s.rtt.Load()), Hosted: s.hosted}
}
