// Package store keeps a node's data folder: its identity, what it published, and
// a cache with a hard limit. Nothing enters or leaves it unverified, except coded
// rows, which can only be checksummed. Every method is safe for concurrent use.
//
// Each video has a folder of its own, so no one file's damage loses another video.
// docs/storage.md describes the files.
//
// Locks are taken in this order: Store.naming, a videoDir, cache.mu, and then those
// that guard one part of a video. Only the first two are held across writes.
package store

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"sync"

	"github.com/gofrs/flock"
	logging "github.com/ipfs/go-log/v2"
	"github.com/libp2p/go-libp2p/core/crypto"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/nudge"
	"github.com/tdht-project/tdht/internal/unit"
)

var log = logging.Logger("tdht/store")

// DefaultCacheSize is the limit when none is given.
const DefaultCacheSize = 2 * unit.GiB

var (
	// ErrMissing means that the store does not hold what was asked for.
	ErrMissing = errors.New("not stored")
	// ErrBadData means that what was given fails verification: its sender lied.
	ErrBadData = errors.New("does not match the video's hash")
	// ErrNoPage means that a block cannot be verified until its page is put.
	ErrNoPage = errors.New("the block's page of the hash tree is not stored")
	// ErrNoRoom means that something does not fit, whatever is evicted.
	ErrNoRoom = errors.New("no room")
	// ErrRemoved means that the video was removed or evicted. Add it again.
	ErrRemoved = errors.New("the video was removed")
	// ErrChanged means that a file was written to while it was being published.
	ErrChanged = errors.New("changed while it was being read")
	// ErrClosed means that the store is closed.
	ErrClosed = errors.New("the store is closed")
)

// Options configure a Store.
type Options struct {
	Dir string
	// CacheSize limits all that is stored, apart from what this node published.
	// Zero means DefaultCacheSize.
	CacheSize unit.Bytes
	// Volunteer is how much of CacheSize is offered for pushed rows.
	Volunteer unit.Bytes
	// Identity, if set, is used in place of the folder's key, and is not saved.
	Identity crypto.PrivKey
	// OnChange is called from any goroutine, and never before Open returns. It
	// may read the store's state, but must not write to it, or block.
	OnChange func(Change)
	// OnEvict is called as OnChange is, when the cache has given up a video or its blocks to
	// make room. Blocks that fall out of a reader's window do not count.
	OnEvict func(*manifest.Manifest)

	// fault, in tests, runs before each change to the disk and can fail it.
	fault func(op, path string) error
	// lock, in tests, stands in for the cache's.
	lock sync.Locker
}

// Change says that a video lost blocks or was removed. With neither, it was
// added or completed, or its rows, pin or listing changed.
type Change struct {
	ID      manifest.ID
	Dropped []unit.Block
	Removed bool
}

// Store is an open data folder.
type Store struct {
	dir            string
	onChange       func(Change)
	onEvict        func(*manifest.Manifest)
	disk           disk
	lock           *flock.Flock
	identity       crypto.PrivKey
	videos         index
	cache          cache
	overflow       overflow
	leaves, recent verifiedCache // pages in use, and blocks that have just arrived

	ctx         context.Context // ends at Close
	stop        context.CancelFunc
	workers     sync.WaitGroup
	maintainNow nudge.Chan
	closing     sync.Once
	saving      sync.Mutex        // held by SaveState, and guards unsaved
	unsaved     map[string][]byte // files of a new folder, by path, until the disk takes them
	naming      sync.Mutex        // held while a video's folder is made or deleted
}

// Open opens or creates a data folder, and brings it within the limit. It fails
// with a *LockedError if another store has it open.
func Open(o Options) (*Store, error) {
	if o.Dir == "" || o.CacheSize < 0 || o.Volunteer < 0 {
		return nil, errors.New("a store needs a folder, and sizes that are not negative")
	}
	dir, err := filepath.Abs(o.Dir)
	if err != nil {
		return nil, err
	}
	if o.CacheSize == 0 {
		o.CacheSize = DefaultCacheSize
	}
	if o.Volunteer > o.CacheSize {
		log.Warnf("volunteered space is part of the cache, so only %s is offered; raise --cache-size", size(o.CacheSize))
	}
	if o.lock == nil {
		o.lock = new(sync.Mutex)
	}
	s := &Store{dir: dir, disk: disk{fault: o.fault}, maintainNow: nudge.New(), unsaved: map[string][]byte{}}
	s.ctx, s.stop = context.WithCancel(context.Background())
	s.videos.sorted.Store(new([]*Video))
	s.cache = cache{
		ctx: s.ctx, workers: &s.workers, videos: &s.videos, limit: o.CacheSize, volunteer: min(o.Volunteer, o.CacheSize),
		mu: o.lock, room: sync.Cond{L: o.lock}, rng: rand.New(rand.NewPCG(rand.Uint64(), rand.Uint64())),
	}
	s.overflow.cache = &s.cache
	if err := s.claimFolder(); err != nil {
		s.stop()
		return nil, err
	}
	if s.identity = o.Identity; s.identity == nil {
		s.identity, err = s.loadIdentity()
	}
	if err == nil {
		if err = s.saveFolder(); isAny(err, diskFullErrors...) {
			log.Warnf("%v; until then this node has a new identity at each start", err)
			err = nil
		}
	}
	if err == nil {
		err = s.loadVideos()
	}
	if err != nil {
		return nil, errors.Join(err, s.Close())
	}
	s.cache.fitLimit()
	s.onChange, s.onEvict = o.OnChange, o.OnEvict
	s.workers.Go(s.maintainUntilClosed)
	return s, nil
}

// Close stops the store's work and releases the folder.
func (s *Store) Close() (err error) {
	s.closing.Do(func() {
		s.cache.mu.Lock()
		s.stop()
		s.cache.room.Broadcast()
		s.cache.mu.Unlock()
		s.workers.Wait()
		for _, v := range s.Videos() {
			v.dir.write.Lock() // waits for a write under way
			_ = v.catalogue.saveUsage()
			v.dir.write.Unlock()
		}
		s.disk.closeAll()
		err = s.lock.Unlock()
	})
	return err
}

// Identity returns the node's key.
func (s *Store) Identity() crypto.PrivKey { return s.identity }

// CacheBytes returns the disk space of all that counts against the limit.
func (s *Store) CacheBytes() unit.Bytes {
	s.cache.mu.Lock()
	defer s.cache.mu.Unlock()
	return s.cache.used
}

// Video returns the video with that id, if the store knows it.
func (s *Store) Video(id manifest.ID) (*Video, bool) {
	videos := s.videos.all()
	if at, ok := search(videos, id); ok {
		return videos[at], true
	}
	return nil, false
}

// Videos returns every video, in order of id.
func (s *Store) Videos() []*Video { return slices.Clone(s.videos.all()) }

// Add starts to keep a video, or gives a known one the listing if it is newer.
// It works on a full disk too.
func (s *Store) Add(m *manifest.Manifest, l manifest.Listing) (*Video, error) {
	if s.ctx.Err() != nil {
		return nil, ErrClosed
	}
	v, known, _ := s.admit(m, l, func(v *Video, known bool) error {
		if !known {
			v.account.added = v.account.added.Use(sinceEpoch())
		}
		return nil
	})
	if known {
		_, err := v.SetListing(l)
		return v, err
	}
	// If this fails, the first write that succeeds makes the folder.
	_ = v.account.spend(0, true, func() error { return nil })
	s.notify(Change{ID: m.ID})
	return v, nil
}

// admit runs prepare on a video, which is listed if it is new and prepare succeeds.
func (s *Store) admit(m *manifest.Manifest, l manifest.Listing, prepare func(v *Video, known bool) error) (v *Video, known bool, err error) {
	s.naming.Lock()
	defer s.naming.Unlock()
	if v, known = s.Video(m.ID); !known {
		v = s.newVideo(m, l)
	}
	if err = prepare(v, known); err == nil && !known {
		s.insert(v)
	}
	return v, known, err
}

func (s *Store) insert(v *Video) { v.account.edit(func() { s.videos.add(v) }) }

// Remove forgets a video, withheld or not, and deletes its folder, but never a file
// that was published in place. It returns ErrMissing for an unknown video.
func (s *Store) Remove(id manifest.ID) error {
	err := ErrMissing
	for _, private := range []bool{false, true} {
		if dir := s.withheldPath(folderName(id, private)); exists(dir) {
			err = s.deleteFolder(dir)
		}
	}
	if v, ok := s.Video(id); ok {
		err = s.remove(v, always)
	}
	return err
}

func always() bool { return true }

// remove removes v if wanted, which runs under cache.mu, still says so.
func (s *Store) remove(v *Video, wanted func() bool) error {
	return s.dispose(v, wanted, s.deleteFolder)
}

// dispose is remove, with another way to get rid of the folder.
func (s *Store) dispose(v *Video, wanted func() bool, getRid func(dir string) error) error {
	var gone bool
	s.naming.Lock()
	err := v.dir.locked(func() error {
		v.account.edit(func() {
			if gone = wanted(); gone {
				v.dir.removed.Store(true)
				s.videos.remove(v)
				v.pieces.reset(false)
				v.rows.reset()
			}
		})
		if !gone {
			return nil
		}
		v.dir.closeFiles()
		return getRid(v.dir.path)
	})
	s.naming.Unlock()
	if gone {
		v.account.measure()
		s.notify(Change{ID: v.m.ID, Removed: true})
	}
	return err
}

// deleteFolder moves dir away first, so that a crash leaves all of it or none.
func (s *Store) deleteFolder(dir string) error {
	trash := filepath.Join(s.dir, tmpDir, filepath.Base(dir))
	if s.disk.rename(dir, trash) == nil {
		dir = trash
	}
	if err := os.RemoveAll(dir); err != nil {
		return fmt.Errorf("delete a video's files: %w", err)
	}
	return nil
}

func (s *Store) notify(c Change) {
	if s.onChange != nil {
		s.onChange(c)
	}
}
