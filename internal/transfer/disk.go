package transfer

import (
	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/store"
)

// OnDisk returns the Store that is a node's data folder.
func OnDisk(s *store.Store) Store { return disk{s} }

type disk struct{ *store.Store }

func (d disk) Video(id manifest.ID) (Video, bool) { return d.Store.Video(id) }

func (d disk) Add(m *manifest.Manifest, l manifest.Listing) (Video, error) { return d.Store.Add(m, l) }

// Video returns the video of a swarm whose store is OnDisk, or nil while its
// manifest is unknown.
func (s *Swarm) Video() *store.Video {
	v, _ := s.stored().(*store.Video)
	return v
}
