package popularity

import (
	"errors"
	"math"
	"slices"
	"time"

	"github.com/tdht-project/tdht/internal/unit"
)

const (
	// MaxFlow bounds each bin of a ledger, and so what one neighbour can do to
	// the sum: no more than two viewers would.
	MaxFlow = 2
	// Steps is how finely ledgers divide one viewer. Whole steps are short on the
	// wire, and add up exactly on every machine.
	Steps = 4096
	// MaxLedgers bounds the neighbours of one peer.
	MaxLedgers = 12
	// Period is the time between the exchanges that one peer starts.
	Period = 5 * time.Second
	// ledgerLife is two turns round a full set of ledgers. Both ends time out
	// together, which restores the sum after a partnership ends.
	ledgerLife = 2 * MaxLedgers * Period
)

// Reasons why an exchange is refused.
var (
	ErrMalformed = errors.New("popularity vector has the wrong length or is not finite")
	ErrBusy      = errors.New("no room for another ledger")
)

// ledger is the paper's η: all that one neighbour has added to our value.
type ledger[P comparable] struct {
	peer P
	flow Vector
	at   unit.Instant
}

// Averager holds a peer's value: its own profile plus its ledgers. An exchange is
// Offer here, Answer there and Settle here. It states the whole ledger and not a
// change to it, so the next exchange repairs a lost message.
type Averager[P comparable] struct {
	own     *Profile
	ledgers []ledger[P]
}

// NewAverager returns an averager that follows own as it changes.
func NewAverager[P comparable](own *Profile) *Averager[P] { return &Averager[P]{own: own} }

func (a *Averager[P]) find(p P) int {
	return slices.IndexFunc(a.ledgers, func(l ledger[P]) bool { return l.peer == p })
}

func (a *Averager[P]) without(skip int) Vector {
	v := slices.Clone(a.own.played)
	for i, l := range a.ledgers {
		if i != skip {
			for bin, f := range l.flow {
				v[bin] += f
			}
		}
	}
	return v
}

// Estimate returns the share of viewers that play each bin.
func (a *Averager[P]) Estimate() Vector {
	v := a.without(-1)
	for bin := range v {
		v[bin] = min(max(v[bin], 0), 1)
	}
	return v
}

// Neighbours returns the number of ledgers.
func (a *Averager[P]) Neighbours() int { return len(a.ledgers) }

// Next returns whom to exchange with: the first of candidates that has no ledger,
// while fewer than half are in use, or else the neighbour heard from longest ago.
func (a *Averager[P]) Next(now unit.Instant, candidates []P) (p P, ok bool) {
	a.ledgers = slices.DeleteFunc(a.ledgers, func(l ledger[P]) bool { return now.Sub(l.at) > ledgerLife })
	if len(a.ledgers) < MaxLedgers/2 {
		for _, c := range candidates {
			if a.find(c) < 0 {
				return c, true
			}
		}
	}
	if len(a.ledgers) == 0 {
		return p, false
	}
	// Ledgers take turns, so one that never answers cannot hold up the rest.
	first := a.ledgers[0]
	a.ledgers = append(slices.Delete(a.ledgers, 0, 1), first)
	return first.peer, true
}

// Offer returns what to send to p: our value as it would be without p.
func (a *Averager[P]) Offer(p P) Vector { return a.without(a.find(p)) }

// Answer takes p's offer, sets the ledger so that both values meet half way, and
// returns what p must add to its own.
func (a *Averager[P]) Answer(now unit.Instant, p P, offer Vector) (Vector, error) {
	if !a.wellFormed(offer) {
		return nil, ErrMalformed
	}
	ours, theirs := a.Offer(p), make(Vector, len(offer))
	for bin := range ours {
		theirs[bin] = clamp((ours[bin] - offer[bin]) / 2)
		ours[bin] = -theirs[bin]
	}
	return theirs, a.set(now, p, ours)
}

// Settle takes p's answer.
func (a *Averager[P]) Settle(now unit.Instant, p P, answer Vector) error {
	if !a.wellFormed(answer) {
		return ErrMalformed
	}
	flow := make(Vector, len(answer))
	for bin, f := range answer {
		flow[bin] = clamp(f)
	}
	return a.set(now, p, flow)
}

// Leave takes back all that p added, so that the sum over those who stay is right.
func (a *Averager[P]) Leave(p P) {
	if i := a.find(p); i >= 0 {
		a.ledgers = slices.Delete(a.ledgers, i, i+1)
	}
}

func (a *Averager[P]) set(now unit.Instant, p P, flow Vector) error {
	if a.Leave(p); len(a.ledgers) >= MaxLedgers {
		return ErrBusy
	}
	a.ledgers = append(a.ledgers, ledger[P]{p, flow, now})
	return nil
}

func (a *Averager[P]) wellFormed(v Vector) bool {
	return len(v) == len(a.own.played) && !slices.ContainsFunc(v, func(f float32) bool { return f*0 != 0 })
}

func clamp(f float32) float32 {
	return float32(math.Round(float64(min(max(f, -MaxFlow), MaxFlow))*Steps)) / Steps
}
