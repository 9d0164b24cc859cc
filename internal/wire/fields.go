package wire

import (
	"iter"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"
	ma "github.com/multiformats/go-multiaddr"

	"github.com/tdht-project/tdht/internal/policy/exchange"
	"github.com/tdht-project/tdht/internal/unit"
)

// Limits on the fields of a message.
const (
	// MaxRuns is per set. A sender leaves out what does not fit.
	MaxRuns = 4096
	// MaxRows is how many coded rows of one video a peer may offer.
	MaxRows = 16
	// MaxPeers is how many peers one message introduces.
	MaxPeers = 16
	// MaxAddrs is per peer.
	MaxAddrs = 6
	// MaxPages is how many pages a receiver may be waiting for.
	MaxPages   = exchange.MaxQueued
	maxAddrLen = 512
)

// EncodeRuns encodes the first MaxRuns of runs, which must be in order.
func EncodeRuns(runs iter.Seq[unit.Run]) (out []uint32) {
	var end unit.Block
	for r := range runs {
		if out, end = append(out, uint32(r.Start-end), uint32(r.End-r.Start)), r.End; len(out) == 2*MaxRuns {
			break
		}
	}
	return out
}

// DecodeRuns decodes runs that must lie within the video.
func DecodeRuns(in []uint32, l *unit.Layout) (runs []unit.Run, err error) {
	if len(in)%2 != 0 || len(in) > 2*MaxRuns {
		return nil, ErrMalformed
	}
	var end uint64
	for i := 0; i < len(in); i += 2 {
		start := end + uint64(in[i])
		if end = start + uint64(in[i+1]); end > uint64(l.Blocks()) {
			return nil, ErrMalformed
		}
		runs = append(runs, unit.Run{Start: unit.Block(start), End: unit.Block(end)})
	}
	return runs, nil
}

func piece(stripe, row uint32, l *unit.Layout) (exchange.Piece, error) {
	p := exchange.Piece{Stripe: unit.Stripe(stripe), Row: unit.Row(row)}
	if row > uint32(unit.MaxRow) || p.Stripe >= l.Stripes() || p.Block() >= l.Blocks() {
		return p, ErrMalformed
	}
	return p, nil
}

// EncodePieces encodes a list of pieces.
func EncodePieces(pieces []exchange.Piece) (out []uint32) {
	for _, p := range pieces {
		out = append(out, uint32(p.Stripe), uint32(p.Row))
	}
	return out
}

// DecodePieces decodes pieces that must exist in the video.
func DecodePieces(in []uint32, l *unit.Layout) (pieces []exchange.Piece, err error) {
	if len(in)%2 != 0 || len(in) > 2*4*exchange.MaxQueued {
		return nil, ErrMalformed
	}
	for i := 0; i < len(in); i += 2 {
		p, err := piece(in[i], in[i+1], l)
		if err != nil {
			return nil, err
		}
		pieces = append(pieces, p)
	}
	return pieces, nil
}

// EncodeRequests encodes a list of requests.
func EncodeRequests(requests []exchange.Request) (out []uint32) {
	for _, r := range requests {
		flags := 2 * uint32(r.Fallback)
		if r.Hurry {
			flags++
		}
		if r.Recall {
			flags += 8
		}
		out = append(out, uint32(r.Piece.Stripe), uint32(r.Piece.Row), uint32(r.Due.Milliseconds()), flags)
	}
	return out
}

// DecodeRequests decodes requests for pieces that must exist in the video.
func DecodeRequests(in []uint32, l *unit.Layout) (requests []exchange.Request, err error) {
	if len(in)%4 != 0 || len(in) > 4*2*exchange.MaxQueued {
		return nil, ErrMalformed
	}
	for i := 0; i < len(in); i += 4 {
		p, err := piece(in[i], in[i+1], l)
		if err != nil {
			return nil, err
		}
		r := exchange.Request{Piece: p, Due: time.Duration(in[i+2]) * time.Millisecond, Hurry: in[i+3]&1 != 0, Recall: in[i+3]&8 != 0}
		// Later versions may add fallbacks and flags.
		if fallback := exchange.Fallback(in[i+3] >> 1 & 3); fallback <= exchange.Unreachable {
			r.Fallback = fallback
		}
		requests = append(requests, r)
	}
	return requests, nil
}

// EncodeRows encodes the first MaxRows of rows.
func EncodeRows(rows []unit.Row) *Rows {
	out := &Rows{}
	for _, r := range rows[:min(len(rows), MaxRows)] {
		out.Rows = append(out.Rows, uint32(r))
	}
	return out
}

// DecodeRows decodes rows that must be coded ones.
func DecodeRows(in *Rows) (rows []unit.Row, err error) {
	for _, r := range in.GetRows() {
		if r < unit.StripeBlocks || r > uint32(unit.MaxRow) || len(rows) == MaxRows {
			return nil, ErrMalformed
		}
		rows = append(rows, unit.Row(r))
	}
	return rows, nil
}

// EncodeAddrs encodes the first MaxAddrs of addrs.
func EncodeAddrs(addrs []ma.Multiaddr) (out [][]byte) {
	for _, a := range addrs[:min(len(addrs), MaxAddrs)] {
		out = append(out, a.Bytes())
	}
	return out
}

// DecodeAddrs returns those of the first MaxAddrs addresses that it understands.
func DecodeAddrs(in [][]byte) (addrs []ma.Multiaddr) {
	for _, raw := range in[:min(len(in), MaxAddrs)] {
		if a, err := ma.NewMultiaddrBytes(raw); err == nil && len(raw) <= maxAddrLen {
			addrs = append(addrs, a)
		}
	}
	return addrs
}

// Info returns who is being introduced.
func (x *Introduction) Info() (peer.AddrInfo, error) {
	id, err := peer.IDFromBytes(x.GetPeer())
	if err != nil {
		return peer.AddrInfo{}, ErrMalformed
	}
	return peer.AddrInfo{ID: id, Addrs: DecodeAddrs(x.Addrs)}, nil
}
