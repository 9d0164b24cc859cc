package browser

import (
	"encoding/hex"
	"encoding/json"

	"github.com/libp2p/go-libp2p/core/peer"
)

// maxSignal holds a session description with its candidates several times over.
const maxSignal = 8 << 10

type signalType string

const (
	offer     signalType = "offer"
	answer    signalType = "answer"
	candidate signalType = "candidate"
	refuse    signalType = "refuse"
)

// hexID is a peer id that is hexadecimal in JSON.
type hexID peer.ID

func (id hexID) MarshalText() ([]byte, error) { return hex.AppendEncode(nil, []byte(id)), nil }

func (id *hexID) UnmarshalText(text []byte) error {
	raw, err := hex.AppendDecode(nil, text)
	if err == nil {
		_, err = peer.IDFromBytes(raw)
	}
	*id = hexID(raw)
	return err
}

// hello is a home's first message to a browser.
type hello struct {
	Type string   `json:"type"`
	Self hexID    `json:"self"`
	Home hexID    `json:"home"`
	STUN []string `json:"stun"`
}

// A signal is one step towards a data channel.
type signal struct {
	Type      signalType `json:"type"`
	From      hexID      `json:"from,omitempty"`
	To        hexID      `json:"to,omitempty"`
	Call      uint32     `json:"call"`
	SDP       string     `json:"sdp,omitempty"`
	Candidate string     `json:"candidate,omitempty"`
}

func decodeSignal(data []byte) (s signal, err error) {
	if len(data) > maxSignal || json.Unmarshal(data, &s) != nil {
		return signal{}, errMalformed
	}
	return s, nil
}

// known is false for the signals of later versions, which are not passed on.
func (s signal) known() bool {
	return s.To != "" && (s.Type == offer || s.Type == answer || s.Type == candidate || s.Type == refuse)
}

// refusal is the reply that ends s's attempt.
func (s signal) refusal() signal { return signal{Type: refuse, From: s.To, To: s.From, Call: s.Call} }

func encode[T hello | signal](m T) []byte {
	data, _ := json.Marshal(m) // has no field that can fail
	return data
}
