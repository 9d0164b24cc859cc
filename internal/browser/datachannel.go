package browser

import (
	"context"
	"io"
	"net"
	"slices"
	"sync/atomic"
	"time"

	"github.com/pion/datachannel"
	"github.com/pion/ice/v4"
	"github.com/pion/interceptor"
	"github.com/pion/logging"
	"github.com/pion/webrtc/v4"

	"github.com/tdht-project/tdht/internal/nudge"
	"github.com/tdht-project/tdht/internal/transfer"
)

const (
	// maxBuffered paces a channel. With no such bound SCTP overruns its path, and hardly recovers.
	maxBuffered = 256 << 10
	// receiveWindow is twice what the far end should have in flight.
	receiveWindow = 2 * maxBuffered
	// A path is given up after twice iceSilence with no packet, and tested every iceKeepAlive.
	iceSilence, iceKeepAlive = 5 * time.Second, 2 * time.Second
	// dtlsRetry is short because a first packet is often sent before the far end's hole is open.
	dtlsRetry = 300 * time.Millisecond
	// maxRTO keeps a run of losses from silencing a channel for longer than a partner is given.
	maxRTO = 2 * time.Second
)

// newConnection returns a WebRTC connection with nothing that data channels do not need.
func newConnection(stun []string, usesIP func(net.IP) bool) (*webrtc.PeerConnection, error) {
	var s webrtc.SettingEngine
	s.LoggerFactory = &logging.DefaultLoggerFactory{Writer: io.Discard, DefaultLogLevel: logging.LogLevelDisabled}
	s.DetachDataChannels()
	s.SetNetworkTypes([]webrtc.NetworkType{webrtc.NetworkTypeUDP4, webrtc.NetworkTypeUDP6})
	s.SetICEMulticastDNSMode(ice.MulticastDNSModeDisabled)
	s.SetIncludeLoopbackCandidate(true)
	s.SetIPFilter(usesIP)
	s.SetICETimeouts(iceSilence, iceSilence, iceKeepAlive)
	// The first path that works is taken: a better one is not worth a wait.
	s.SetSrflxAcceptanceMinWait(0)
	s.SetPrflxAcceptanceMinWait(0)
	// ICE has proved the address already, so DTLS's cookie would only cost a round trip.
	s.SetDTLSInsecureSkipHelloVerify(true)
	s.SetDTLSRetransmissionInterval(dtlsRetry)
	s.SetSCTPMaxMessageSize(maxMessage)
	s.SetSCTPMaxReceiveBufferSize(receiveWindow)
	s.SetSCTPRTOMax(maxRTO)
	var cfg webrtc.Configuration
	if len(stun) > 0 {
		cfg.ICEServers = []webrtc.ICEServer{{URLs: stun}}
	}
	api := webrtc.NewAPI(webrtc.WithSettingEngine(s), webrtc.WithMediaEngine(&webrtc.MediaEngine{}), webrtc.WithInterceptorRegistry(&interceptor.Registry{}))
	return api.NewPeerConnection(cfg)
}

// dataChannel is an open data channel as a carrier.
type dataChannel struct {
	conn    *webrtc.PeerConnection
	channel *webrtc.DataChannel
	raw     datachannel.ReadWriteCloser
	drained nudge.Chan
	buf     []byte       // the reader's
	asked   time.Time    // when the reader last asked ICE for the round trip
	rtt     atomic.Int64 // the least so far
}

func newDataChannel(conn *webrtc.PeerConnection, channel *webrtc.DataChannel) (carrier, error) {
	raw, err := channel.Detach()
	if err != nil {
		return nil, err
	}
	d := &dataChannel{conn: conn, channel: channel, raw: raw, drained: nudge.New(), buf: make([]byte, maxMessage)}
	channel.SetBufferedAmountLowThreshold(maxBuffered - maxMessage)
	channel.OnBufferedAmountLow(func() { d.drained.Send() })
	d.measure()
	return d, nil
}

// measure takes the round trip of ICE's last check. Asking waits for ICE's
// goroutine, so stats, which runs under others' locks, does not.
func (d *dataChannel) measure() {
	d.asked = time.Now()
	pair, ok := d.conn.SCTP().Transport().ICETransport().GetSelectedCandidatePairStats()
	if rtt := int64(pair.CurrentRoundTripTime * float64(time.Second)); ok && rtt > 0 && (d.rtt.Load() == 0 || rtt < d.rtt.Load()) {
		d.rtt.Store(rtt)
	}
}

func (d *dataChannel) read() (message, error) {
	if time.Since(d.asked) >= iceKeepAlive {
		d.measure()
	}
	n, text, err := d.raw.ReadDataChannel(d.buf)
	if err != nil {
		return message{}, err
	}
	return message{text, slices.Clone(d.buf[:n])}, nil
}

func (d *dataChannel) write(ctx context.Context, m message) error {
	for d.channel.BufferedAmount() > maxBuffered-maxMessage {
		select {
		case <-d.drained:
		case <-time.After(writeTime):
			return errNotReading
		case <-ctx.Done():
			return context.Cause(ctx)
		}
	}
	_, err := d.raw.WriteDataChannel(m.data, m.text)
	return err
}

func (d *dataChannel) close() { _ = d.conn.Close() }

func (d *dataChannel) stats() transfer.Stats { return transfer.Stats{RTT: time.Duration(d.rtt.Load())} }
