package node

import (
	"context"
	"strings"
	"sync"

	"github.com/hashicorp/golang-lru/v2/simplelru"
	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/nudge"
	"github.com/tdht-project/tdht/internal/store"
)

const (
	sourcesState = "sources"
	maxSources   = 2048
)

// sources remembers the last link that each video was opened by, so that its id
// alone still leads to its peers after a restart. On disk it is a link a line.
type sources struct {
	store *store.Store
	dirty nudge.Chan
	stop  context.CancelFunc
	group sync.WaitGroup

	mu    sync.Mutex
	links *simplelru.LRU[string, string] // by id
}

func loadSources(st *store.Store) *sources {
	s := &sources{store: st, dirty: nudge.New()}
	s.links, _ = simplelru.NewLRU[string, string](maxSources, nil) // fails only for a size below 1
	raw, err := st.LoadState(sourcesState)
	if err != nil {
		log.Warnw("cannot read the remembered links", "cause", err)
	}
	for link := range strings.FieldsSeq(string(raw)) {
		id, _, _ := strings.Cut(strings.TrimPrefix(link, "tdht://"), "/")
		s.links.Add(id, link)
	}
	var ctx context.Context
	ctx, s.stop = context.WithCancel(context.Background())
	s.group.Go(func() {
		for ctx.Err() == nil || len(s.dirty) > 0 {
			select {
			case <-s.dirty:
				s.save()
			case <-ctx.Done():
			}
		}
	})
	return s
}

func (s *sources) close() error {
	s.stop()
	s.group.Wait()
	return nil
}

func (s *sources) save() {
	s.mu.Lock()
	text := strings.Join(s.links.Values(), "\n")
	s.mu.Unlock()
	if err := s.store.SaveState(sourcesState, []byte(text)); err != nil {
		log.Infow("cannot save the remembered links", "cause", err)
	}
}

// remember keeps a link's peers. A link with none changes nothing.
func (s *sources) remember(l manifest.Link) {
	if len(l.Peers) > 0 {
		s.set(l.ID, l.String())
	}
}

func (s *sources) forget(id manifest.ID) { s.set(id, "") }

func (s *sources) set(id manifest.ID, link string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if old, _ := s.links.Get(id.String()); old == link {
		return
	}
	if s.links.Add(id.String(), link); link == "" {
		s.links.Remove(id.String())
	}
	s.dirty.Send()
}

func (s *sources) peers(id manifest.ID) []peer.AddrInfo {
	s.mu.Lock()
	text, _ := s.links.Peek(id.String())
	s.mu.Unlock()
	l, _ := manifest.ParseLink(text) // a damaged line only loses its hints
	return l.Peers
}
