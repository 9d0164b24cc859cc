package overlay

import (
	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/store"
	"github.com/tdht-project/tdht/internal/unit"
)

// exchange brings two peers to the newer of their listings: one tells its
// version, and whichever finds that it has the newer sends it. It holds what is
// still to be sent, at most one entry for each stored video.
type exchange struct {
	whole map[manifest.ID]bool // true for the listing, false for its version
}

// offer starts the comparison of a video's listings.
func (x *exchange) offer(id manifest.ID) { x.queue(id, false) }

func (x *exchange) queue(id manifest.ID, whole bool) {
	if x.whole == nil {
		x.whole = map[manifest.ID]bool{}
	}
	x.whole[id] = x.whole[id] || whole
}

func (x *exchange) compare(st *store.Store, theirs []version) {
	for _, their := range theirs {
		if v, ok := st.Video(their.video); ok {
			if seq := v.Listing().Seq; seq != their.seq {
				x.queue(their.video, seq > their.seq)
			}
		}
	}
}

// take returns as much as one message holds.
func (x *exchange) take(st *store.Store) (versions []version, listings []listing) {
	room := manifest.MaxListingSize
	for id, whole := range x.whole {
		if v, ok := st.Video(id); ok {
			switch l := v.Listing(); {
			case !whole && len(versions) < maxVersions:
				versions = append(versions, version{id, l.Seq})
			case whole && len(listings) < maxListings && unit.Bytes(len(l.Bytes())) <= room:
				listings = append(listings, listing{id, l.Bytes()})
				room -= unit.Bytes(len(l.Bytes()))
			default:
				continue
			}
		}
		delete(x.whole, id)
	}
	return versions, listings
}

// keepListings stores those that are newer, and signed by their publishers. It
// needs no lock held.
func (s *Service) keepListings(listings []listing) {
	for _, raw := range listings {
		v, ok := s.cfg.Store.Video(raw.video)
		if !ok {
			continue
		}
		l, err := v.Manifest().DecodeListing(raw.signed)
		if err == nil {
			_, err = v.SetListing(l)
		}
		if err != nil {
			log.Debugw("listing ignored", "video", raw.video, "cause", err)
		}
	}
}

// spread offers a new listing to the neighbours that hold its video, who do the
// same. Its publisher also calls on the holders that the DHT knows, since
// neighbours alone may not join them all. It needs s.mu.
func (s *Service) spread(id manifest.ID, h holding) {
	for _, handle := range s.table.Holding(h.Key) {
		l := s.links[handle]
		l.listings.offer(id)
		l.wake.Send()
	}
	if h.publisher == s.host.ID() {
		s.errand(func() { s.tellHolders(id) })
	}
}
