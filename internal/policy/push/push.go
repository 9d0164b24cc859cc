// Package push decides which rows an origin sends to which volunteers. It is
// Algorithm 2 of Novasky (Liu, Shen, Li, Li, Jin): with idle uplink, replenish
// the video whose supply is least for its demand.
//
// The paper then sends as many rows as there were requests. This sends the rows
// that are lacking, and keeps a floor under videos that nobody has asked for yet.
package push

import (
	"math"
	"slices"
	"time"

	"github.com/tdht-project/tdht/internal/unit"
)

const (
	// DefaultCopies leaves a video playable after a fifth of its holders have gone.
	DefaultCopies = 1.25
	// MaxCopies bounds what demand, which anyone can fake, makes an origin send.
	MaxCopies = 4
	// demandMemory is the time over which requests are counted.
	demandMemory = time.Hour
)

// Demand is the paper's λ: a count of requests that fades. The zero value is none.
type Demand struct {
	count float64
	at    unit.Instant
}

// Add counts n requests.
func (d *Demand) Add(now unit.Instant, n int) { d.count, d.at = d.At(now)+float64(n), now }

// At returns about how many requests came in the hour before now.
func (d Demand) At(now unit.Instant) float64 {
	return d.count * math.Exp(-float64(now.Sub(d.at))/float64(demandMemory))
}

// Video is what an origin knows of one of its videos.
type Video struct {
	Bitrate unit.Rate
	Demand  Demand
	// Rows is how many distinct rows the volunteers that are up hold.
	Rows int
	// Cached is how many copies other peers hold, in whatever form.
	Cached float64
	// Keep is how many rows the publisher has asked for, or 0. It takes the place
	// of Policy.Floor, and only volunteers' rows count towards it.
	Keep int
	// RestUntil is set by Policy.Pushed.
	RestUntil unit.Instant
}

// Copies returns the paper's redundancy r.
func (v *Video) Copies() float64 { return float64(v.Rows)/unit.StripeBlocks + v.Cached }

// RowsIn returns how many rows make that many copies, rounded up.
func RowsIn(copies float64) int { return int(math.Ceil(copies*unit.StripeBlocks - 1e-9)) }

// Policy holds the parameters of Algorithm 2.
type Policy struct {
	// Uplink is w, a typical peer's upload capacity.
	Uplink unit.Rate
	// Threshold is the discrepancy index below which a video is under-supplied.
	Threshold float64
	// Floor is the copies to keep of a video, whatever its demand.
	Floor float64
	// Period is how long a video rests after a push, so that others get a turn.
	Period time.Duration
}

// Default returns the node's parameters. Uplink is a guess until ObserveUplink.
func Default() Policy {
	return Policy{Uplink: 250e3, Threshold: 2, Floor: DefaultCopies, Period: time.Minute}
}

// ObserveUplink moves w towards one peer's figure. Peers report their own, so no
// one of them can move it far.
func (p *Policy) ObserveUplink(r unit.Rate) {
	if r > 0 {
		p.Uplink += (min(r, 4*p.Uplink) - p.Uplink) / 16
	}
}

// served is how many viewers one copy can serve when its rows are on k peers.
func (p Policy) served(v *Video) float64 { return float64(unit.StripeBlocks * p.Uplink / v.Bitrate) }

// Index returns the discrepancy index d = (k·w / w_v) · r / λ. It is infinite
// without demand.
func (p Policy) Index(now unit.Instant, v *Video) float64 {
	demand := v.Demand.At(now)
	if demand == 0 {
		return math.Inf(1)
	}
	return p.served(v) * v.Copies() / demand
}

// Shortfall returns how many more rows bring v up to the threshold and the floor.
func (p Policy) Shortfall(now unit.Instant, v *Video) int {
	var wanted float64
	if p.Index(now, v) < p.Threshold {
		wanted = min(p.Threshold*v.Demand.At(now)/p.served(v), MaxCopies)
	}
	if v.Keep == 0 {
		wanted = max(wanted, p.Floor)
	}
	return max(0, RowsIn(wanted-v.Copies()), v.Keep-v.Rows)
}

// Next returns the index of the video to replenish now, and by how many rows: none
// if the uplink is busy, or all are supplied or resting. Of videos with the same
// discrepancy it takes the one in most demand, then with the fewest copies, then
// the first.
func (p Policy) Next(now unit.Instant, videos []Video, idle bool) (video, rows int) {
	if !idle {
		return 0, 0
	}
	var best [3]float64
	for i := range videos {
		v := &videos[i]
		if now < v.RestUntil {
			continue
		}
		rank := [3]float64{p.Index(now, v), -v.Demand.At(now), v.Copies()}
		if short := p.Shortfall(now, v); short > 0 && (rows == 0 || slices.Compare(rank[:], best[:]) < 0) {
			video, rows, best = i, short, rank
		}
	}
	return video, rows
}

// Pushed notes that v has had its turn, whether or not any row was placed.
func (p Policy) Pushed(now unit.Instant, v *Video) { v.RestUntil = now.Add(p.Period) }
