package unit

// Reach says how a peer can be called. The values are sent between nodes.
type Reach uint8

// The kinds of reach.
const (
	ReachUnknown Reach = iota // not known yet, or a node that does not say
	ReachOpen                 // anyone can call it
	ReachNAT                  // behind a NAT that keeps one outside port, so a hole can be punched
	ReachHardNAT              // behind a NAT that draws a port for each destination
)

// Meets reports whether two peers can connect directly once they are introduced.
// Unknown reach is worth a try.
func (r Reach) Meets(other Reach) bool {
	behind := func(r Reach) bool { return r == ReachNAT || r == ReachHardNAT }
	return !behind(r) || !behind(other) || r == ReachNAT && other == ReachNAT
}
