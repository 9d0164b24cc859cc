package unit

// Reach says how a peer can be called. The values are sent between nodes.
type Reach uint8

// The kinds of reach.
const (
	ReachUnknown     Reach = iota // not known yet, or a node that does not say
	ReachOpen                     // anyone can call it
	ReachNAT                      // behind a NAT that keeps one outside port, so a hole can be punched
	ReachHardNAT                  // behind a NAT that draws a port for each destination
	ReachRelayed                  // behind such a NAT, with a relay that carries video for it
	ReachBrowser                  // a browser, which has only data channels
	ReachNoWebRTC                 // open, but with no data channels, as released nodes are
	ReachNATNoWebRTC              // ReachNAT with no data channels
)

// Meets reports whether a peer can fetch from holder once they are introduced.
// Unknown reach is worth a try. A relay serves those who have no other way: it is
// not spent on a peer that can punch its way to others.
func (r Reach) Meets(holder Reach) bool {
	hard := holder == ReachHardNAT || holder == ReachRelayed
	switch r {
	case ReachNAT:
		return !hard
	case ReachNATNoWebRTC:
		return !hard && holder != ReachBrowser
	case ReachHardNAT:
		return !hard && holder != ReachNAT && holder != ReachNATNoWebRTC && holder != ReachBrowser
	case ReachRelayed, ReachNoWebRTC:
		return holder != ReachBrowser
	case ReachBrowser:
		return !hard && holder != ReachNoWebRTC && holder != ReachNATNoWebRTC
	}
	return true
}

// WithoutWebRTC returns the reach of a node that has no data channels, which meets no browser.
func (r Reach) WithoutWebRTC() Reach {
	switch r {
	case ReachUnknown, ReachOpen:
		return ReachNoWebRTC
	case ReachNAT:
		return ReachNATNoWebRTC
	}
	return r
}
