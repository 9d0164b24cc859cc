package network

import (
	"bytes"
	"testing"

	hop "github.com/libp2p/go-libp2p/p2p/protocol/circuitv2/pb"
	"github.com/libp2p/go-libp2p/p2p/protocol/circuitv2/util"
)

func FuzzRelayAnswer(f *testing.F) {
	for _, status := range []hop.Status{hop.Status_OK, hop.Status_NO_RESERVATION} {
		var answer bytes.Buffer
		must(f, util.NewDelimitedWriter(&answer).WriteMsg(&hop.HopMessage{Type: hop.HopMessage_STATUS.Enum(), Status: &status, Limit: &hop.Limit{}}))
		f.Add(append(answer.Bytes(), noiseAgreed+"handshake"...))
	}
	f.Fuzz(func(t *testing.T, raw []byte) {
		stream := bytes.NewBuffer(raw)
		c := &circuitConn{lazy: stream}
		if c.confirm() == nil && !bytes.HasSuffix(raw[:len(raw)-stream.Len()], []byte(noiseAgreed)) {
			t.Fatalf("%q is accepted, and %d bytes are left for the handshake", raw, stream.Len())
		}
	})
}
