package temporal

import "time"

// maxDrift is how far a playhead may stray from its record before a new one is
// due. Half a segment ignores short stalls and the jitter of a player's reports.
const maxDrift = Position(SegmentLength / 2)

// Updater decides when a viewer publishes a Playing record: lazily while the
// last one still predicts the playhead, and at once when it does not.
// The zero value has published nothing.
type Updater struct {
	last Record
	at   time.Duration
}

// Step takes the playhead and returns the record to publish, if one is due.
// z is the update interval for the segment that is playing. Call it after every
// pause, seek or change of speed, and at the Deadline.
func (u *Updater) Step(now time.Duration, at Position, speed float64, z int) (Record, bool) {
	at, speed = min(max(at, 0), MaxPosition), min(max(speed, 0), MaxSpeed)
	drift := at - u.last.PositionAt(now-u.at)
	moved := u.last.Kind == 0 || drift > maxDrift || drift < -maxDrift
	if !moved && speed == u.last.Speed && now < u.Deadline() {
		return Record{}, false
	}
	floor := min(u.last.Floor, at.Segment())
	// A playhead that fell behind its record keeps the buffer; one that leapt does not.
	if u.last.Kind == 0 || drift > maxDrift || at < u.last.Position-maxDrift {
		floor = at.Segment()
	}
	u.last, u.at = Record{Kind: Playing, TTL: ttl(z, speed), Position: at, Speed: speed, Floor: floor}, now
	return u.last, true
}

// Deadline returns when the last record must be replaced.
func (u *Updater) Deadline() time.Duration { return u.at + u.last.RenewAfter() }

// RenewAfter returns the age at which r should be replaced. The last tenth of
// its life is left for its successor to reach the keepers.
func (r *Record) RenewAfter() time.Duration { return r.TTL - r.TTL/10 }
