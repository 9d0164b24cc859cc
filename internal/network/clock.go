package network

import (
	"context"
	"crypto/rand"
	"crypto/x509"
	"crypto/x509/pkix"
	"errors"
	"math/big"
	"strings"
	"sync"
	"time"

	p2p "github.com/libp2p/go-libp2p/core/network"
	p2ptls "github.com/libp2p/go-libp2p/p2p/security/tls"
	p2pquic "github.com/libp2p/go-libp2p/p2p/transport/quic"
	ma "github.com/multiformats/go-multiaddr"
	"github.com/quic-go/quic-go"
)

// libp2p dates a TLS certificate from an hour before it was made, so a peer whose
// clock is further behind refuses it. A node's own certificate is therefore valid at
// any time, and over TCP and relays it speaks Noise, which has no dates. That leaves
// the QUIC certificates of other programs and older versions.

const (
	// skewedFor is how long a caller that has failed on its dates is refused QUIC.
	skewedFor = 10 * time.Minute
	maxSkewed = 256
)

// undatedCertificate makes QUIC's certificate valid from 1970 on, with no expiry (RFC 5280, 4.1.2.5).
func undatedCertificate() p2pquic.Option {
	serial := rand.Text()
	return p2pquic.WithTLSIdentityOption(p2ptls.WithCertTemplate(&x509.Certificate{
		SerialNumber: new(big.Int).SetBytes([]byte(serial[:16])),
		Subject:      pkix.Name{SerialNumber: serial},
		NotBefore:    time.Unix(0, 0),
		NotAfter:     time.Date(9999, time.December, 31, 23, 59, 59, 0, time.UTC),
	}))
}

// hasDatedCertificate tells, a round trip before identify, that the far end of a QUIC
// connection is another program or an older node, and so makes no introductions.
func hasDatedCertificate(c p2p.Conn) bool {
	var conn *quic.Conn
	if isRelayed(c.RemoteMultiaddr()) || !c.As(&conn) {
		return false
	}
	chain := conn.ConnectionState().TLS.PeerCertificates
	return len(chain) > 0 && chain[0].NotBefore.Unix() > 0
}

// refusedDates reports whether a handshake failed on the dates of the peer's
// certificate. libp2p keeps only the text of that error.
func refusedDates(err error) bool {
	return err != nil && strings.Contains(err.Error(), "certificate has expired or is not yet valid")
}

// skewed turns callers with unacceptable dates to TCP. TLS 1.3 checks a caller's
// certificate after the caller has finished its handshake, so it would take each QUIC
// dial for a success and never try another address.
type skewed struct {
	mu      sync.Mutex
	refused map[string]time.Time // by address
}

var errSkewed = errors.New("the caller's clock is too far from ours for QUIC")

// admit refuses a caller that has lately failed on its dates, and otherwise watches
// for that. conn ends with the caller's connection, for the same cause.
func (s *skewed) admit(conn context.Context, from ma.Multiaddr) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if at, ok := s.refused[string(from.Bytes())]; ok && time.Since(at) < skewedFor {
		return errSkewed
	}
	context.AfterFunc(conn, func() {
		if !refusedDates(context.Cause(conn)) {
			return
		}
		log.Infof("the clock of %s is over an hour from this machine's, so it must use TCP", from)
		s.mu.Lock()
		defer s.mu.Unlock()
		if len(s.refused)%maxSkewed == 0 {
			s.refused = map[string]time.Time{}
		}
		s.refused[string(from.Bytes())] = time.Now()
	})
	return nil
}
