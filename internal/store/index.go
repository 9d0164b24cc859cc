package store

import (
	"bytes"
	"slices"
	"sync/atomic"

	"github.com/tdht-project/tdht/internal/manifest"
)

// index lists the videos in order of id. It is replaced whole, under Store.naming,
// so that looking a video up takes no lock.
type index struct{ sorted atomic.Pointer[[]*Video] }

// all returns a slice that must not be changed.
func (x *index) all() []*Video { return *x.sorted.Load() }

func search(videos []*Video, id manifest.ID) (at int, found bool) {
	return slices.BinarySearchFunc(videos, id, func(v *Video, id manifest.ID) int { return bytes.Compare(v.m.ID[:], id[:]) })
}

func (x *index) add(v *Video) {
	at, _ := search(x.all(), v.m.ID)
	x.sorted.Store(new(slices.Insert(slices.Clip(x.all()), at, v)))
}

func (x *index) remove(v *Video) {
	x.sorted.Store(new(slices.DeleteFunc(slices.Clone(x.all()), func(o *Video) bool { return o == v })))
}
