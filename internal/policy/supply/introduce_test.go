package supply

import (
	"fmt"
	"reflect"
	"testing"
	"time"

	"github.com/tdht-project/tdht/internal/policy/exchange"
	"github.com/tdht-project/tdht/internal/unit"
)

// originOf returns an origin whose receivers, numbered from 0, all hold the first 100 blocks.
func originOf(receivers unit.Peer) *Supplier {
	layout := &unit.Layout{Size: 1600 * 16 * unit.KiB, BlockSize: 16 * unit.KiB, Duration: 400 * unit.Second}
	s := New(Config{})
	for peer := range receivers {
		s.Step(0, Joined{Peer: peer, Layout: layout, Origin: true, Shares: true}, Announced{Peer: peer, Added: []unit.Run{{End: 100}}})
	}
	return s
}

func TestTheLatestJoinersAreNamed(t *testing.T) {
	s := originOf(20)
	got := fmt.Sprint(s.Introduce(0, 0, unit.ReachOpen, 0, 6), s.Introduce(0, 0, unit.ReachOpen, 0, 6))
	if want := "[19 18 17 16 15 14] [13 12 11 10 9 8]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestNewcomersAreRivalsOnlyWhileTheyStart(t *testing.T) {
	s := originOf(1)
	s.Rivals(0, 0)
	if together, later := s.Rivals(0, 0), s.Rivals(unit.Instant(10*time.Second), 0); together != 2 || later > 1.01 {
		t.Errorf("%v together, and %v later", together, later)
	}
}

func TestAReferralDoesNotWaitBehindRescues(t *testing.T) {
	s := originOf(20)
	var rescues []exchange.Request
	for b := range unit.Block(100) {
		rescues = append(rescues, exchange.Request{Piece: exchange.Original(b), Hurry: true, Fallback: exchange.Rescue})
	}
	for peer := range unit.Peer(19) {
		s.Step(0, Requested{peer, rescues})
	}
	piece := exchange.Original(99)
	got := s.Step(0, Requested{19, []exchange.Request{{Piece: piece, Due: 8 * time.Second}}})
	want := Refuse{Peer: 19, Pieces: []exchange.Piece{piece}, Reason: exchange.Elsewhere, Holders: []unit.Peer{18, 17}, Seeded: unit.Run{Start: 99, End: 100}}
	if !reflect.DeepEqual(got, []Action{want}) {
		t.Errorf("got %+v", got)
	}
}
