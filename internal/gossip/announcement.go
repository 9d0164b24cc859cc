package gossip

import (
	"errors"
	"math"
	"time"

	ma "github.com/multiformats/go-multiaddr"
	"google.golang.org/protobuf/proto"

	"github.com/tdht-project/tdht/internal/gossip/pb"
	"github.com/tdht-project/tdht/internal/policy/popularity"
	"github.com/tdht-project/tdht/internal/unit"
	"github.com/tdht-project/tdht/temporal"
)

const (
	maxAnnouncement = 1024
	maxAddrs        = 4
	maxAddrBytes    = 160
	// maxTime bounds lifetimes and positions. A longer one counts as this.
	maxTime = time.Duration(temporal.MaxPosition)
)

var (
	errMalformed = errors.New("malformed message")
	errOversized = errors.New("message is too long")
)

// Announcement is what a viewer says of itself.
type Announcement struct {
	Lifetime time.Duration
	Position unit.MediaTime
	Speed    float64
	// Popularity is the viewer's average, or nil if it has none yet.
	Popularity popularity.Vector
	Addrs      []ma.Multiaddr
}

func (a *Announcement) proto() *pb.Announcement {
	m := &pb.Announcement{
		LifetimeMs: uint64(a.Lifetime.Milliseconds()), PositionMs: uint64(a.Position.Duration().Milliseconds()),
		Speed: float32(min(a.Speed, temporal.MaxSpeed)),
	}
	for _, share := range a.Popularity {
		m.Popularity = append(m.Popularity, byte(math.Round(float64(share)*math.MaxUint8)))
	}
	for _, addr := range a.Addrs {
		if b := addr.Bytes(); len(b) <= maxAddrBytes && len(m.Addrs) < maxAddrs {
			m.Addrs = append(m.Addrs, b)
		}
	}
	return m
}

func decode(raw []byte, bins int) (Announcement, error) {
	if len(raw) > maxAnnouncement {
		return Announcement{}, errOversized
	}
	var m pb.Announcement
	if proto.Unmarshal(raw, &m) != nil {
		return Announcement{}, errMalformed
	}
	return check(&m, bins)
}

func check(m *pb.Announcement, bins int) (Announcement, error) {
	speed, shares := float64(m.GetSpeed()), m.GetPopularity()
	if math.IsNaN(speed) || speed < 0 || speed > temporal.MaxSpeed || len(shares) != 0 && len(shares) != bins || len(m.GetAddrs()) > maxAddrs {
		return Announcement{}, errMalformed
	}
	bounded := func(ms uint64) time.Duration {
		return time.Duration(min(ms, uint64(maxTime.Milliseconds()))) * time.Millisecond
	}
	a := Announcement{Lifetime: bounded(m.GetLifetimeMs()), Position: unit.MediaTime(bounded(m.GetPositionMs())), Speed: speed}
	for _, share := range shares {
		a.Popularity = append(a.Popularity, float32(share)/math.MaxUint8)
	}
	for _, b := range m.GetAddrs() {
		if addr, err := ma.NewMultiaddrBytes(b); err == nil {
			a.Addrs = append(a.Addrs, addr)
		}
	}
	return a, nil
}
