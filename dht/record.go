package dht

import (
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/libp2p/go-libp2p/core/crypto"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/core/record"
	ma "github.com/multiformats/go-multiaddr"
	"google.golang.org/protobuf/proto"

	"github.com/tdht-project/tdht/dht/internal/pb"
	"github.com/tdht-project/tdht/temporal"
)

const (
	// maxEnvelope leaves room for the largest record under a 4096-bit RSA key.
	maxEnvelope = 2560
	// maxAddrs and maxAddrBytes bound the addresses of one peer.
	maxAddrs     = 8
	maxAddrBytes = 768
)

var (
	errForged    = errors.New("record's signature is wrong")
	errMalformed = errors.New("malformed message")
	errOversized = errors.New("message is too long")
)

// count notes why something was refused.
func (d *Dropped) count(err error) {
	switch {
	case errors.Is(err, errForged):
		d.Forged++
	case errors.Is(err, errOversized):
		d.Oversized++
	case errors.Is(err, temporal.ErrReplayed):
		d.Replayed++
	case errors.Is(err, temporal.ErrExpired):
		d.Expired++
	case errors.Is(err, temporal.ErrFull):
		d.OverLimit++
	default:
		d.Malformed++
	}
}

// statement is all that a record's signature covers.
type statement struct {
	temporal.Record
	name   name
	author peer.AddrInfo
	seq    uint64
}

// payload adapts a record to libp2p's envelopes.
type payload struct{ pb.Record }

func (*payload) Domain() string                   { return "tdht/record/1" }
func (*payload) Codec() []byte                    { return []byte("/tdht/1") }
func (p *payload) MarshalRecord() ([]byte, error) { return proto.Marshal(&p.Record) }
func (p *payload) UnmarshalRecord(b []byte) error { return proto.Unmarshal(b, &p.Record) }

func seal(s *statement, key crypto.PrivKey) ([]byte, error) {
	p := payload{pb.Record{
		Name: s.name[:], Kind: uint32(s.Kind), Seq: s.seq, TtlMs: uint32(s.TTL.Milliseconds()), Addrs: encodeAddrs(s.author.Addrs),
		PositionMs: uint64(time.Duration(s.Position).Milliseconds()), Speed: float32(s.Speed), Floor: uint32(s.Floor),
	}}
	// Rounding up could make the record outrun its range, which keepers refuse.
	if float64(p.Speed) > s.Speed {
		p.Speed = math.Nextafter32(p.Speed, 0)
	}
	for _, run := range s.Segments {
		p.Segments = append(p.Segments, uint32(run.Start), uint32(run.End))
	}
	for _, row := range s.Rows {
		p.Rows = append(p.Rows, uint32(row))
	}
	envelope, err := record.Seal(&p, key)
	if err != nil {
		return nil, fmt.Errorf("sign a record: %w", err)
	}
	return envelope.Marshal()
}

// unseal returns the statement in an envelope, once it is checked in every way.
func unseal(scheme temporal.Scheme, raw []byte) (*statement, error) {
	if len(raw) > maxEnvelope {
		return nil, errOversized
	}
	var p payload
	envelope, err := record.ConsumeTypedEnvelope(raw, &p)
	if errors.Is(err, record.ErrInvalidSignature) {
		return nil, errForged
	}
	if err != nil || len(p.Name) != len(name{}) || p.Kind > uint32(temporal.Coded) || len(p.Segments)%2 != 0 ||
		p.PositionMs > uint64(time.Duration(temporal.MaxPosition).Milliseconds()) || p.Seq == 0 {
		return nil, errMalformed
	}
	s := &statement{name: name(p.Name), seq: p.Seq, Record: temporal.Record{
		Kind: temporal.Kind(p.Kind), TTL: time.Duration(p.TtlMs) * time.Millisecond,
		Position: temporal.Position(time.Duration(p.PositionMs) * time.Millisecond), Speed: float64(p.Speed), Floor: temporal.Segment(p.Floor),
	}}
	for i := 0; i < len(p.Segments); i += 2 {
		s.Segments = append(s.Segments, temporal.Run{Start: temporal.Segment(p.Segments[i]), End: temporal.Segment(p.Segments[i+1])})
	}
	for _, row := range p.Rows {
		if row >= math.MaxUint16 {
			return nil, errMalformed
		}
		s.Rows = append(s.Rows, uint16(row))
	}
	if s.author.ID, err = peer.IDFromPublicKey(envelope.PublicKey); err != nil {
		return nil, errMalformed
	}
	s.author.Addrs = decodeAddrs(p.Addrs)
	return s, scheme.Check(&s.Record)
}

func encodeAddrs(addrs []ma.Multiaddr) (raw [][]byte) {
	room := maxAddrBytes
	for _, a := range addrs {
		if b := a.Bytes(); len(b) <= room && len(raw) < maxAddrs {
			raw, room = append(raw, b), room-len(b)
		}
	}
	return raw
}

// decodeAddrs skips what it cannot read, which may be a transport of the future.
func decodeAddrs(raw [][]byte) (addrs []ma.Multiaddr) {
	for _, b := range raw[:min(len(raw), maxAddrs)] {
		if a, err := ma.NewMultiaddrBytes(b); err == nil && len(b) <= maxAddrBytes {
			addrs = append(addrs, a)
		}
	}
	return addrs
}

func copyOf(envelope []byte, age time.Duration) *pb.Copy {
	return &pb.Copy{Envelope: envelope, AgeMs: uint32(age.Milliseconds())}
}

func ageOf(c *pb.Copy) time.Duration { return time.Duration(c.GetAgeMs()) * time.Millisecond }
