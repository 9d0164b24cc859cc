package transfer

import "context"

// AwaitListing blocks until the listing is as new as it can be had: an origin has
// answered, or no dial is under way.
func (s *Swarm) AwaitListing(ctx context.Context) error {
	return s.await(ctx, func() bool {
		return s.roster.find(func(l *link) bool { return l.ready && l.origin }) != nil || !s.roster.machine.Dialling()
	})
}
