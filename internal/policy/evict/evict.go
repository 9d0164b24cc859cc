// Package evict decides what leaves a full cache. It is Algorithm 1 of Novasky
// (Liu, Shen, Li, Li, Jin): the least used video shrinks to one coded row, and
// rows go only when that is not enough. Around it are rules for what the paper
// lacks: pins, prefetched starts, and videos larger than the cache.
package evict

import (
	"math/rand/v2"
	"slices"

	"github.com/tdht-project/tdht/internal/unit"
)

const (
	// PrefixShare gives prefetched starts a tenth of the cache between them.
	PrefixShare = 10
	// trimShare moves a window a sixteenth at a time, so that partners hear of
	// few, long runs. maxTrim keeps one move short.
	trimShare = 16
	maxTrim   = 16 * unit.MiB
)

// Video is what the policy knows of one video. Sizes are as the disk counts them.
type Video struct {
	Size unit.Bytes // now
	Full unit.Bytes // once it holds every block
	Row  unit.Bytes // once it holds rows and no blocks
	Heat Heat

	HasBlocks, Complete, HasRow bool

	Active bool // being watched or written: trimmed at most
	Pinned bool // never touched, and has first call on Full bytes
	Prefix bool // only a prefetched start
	Pushed bool // its rows lie in volunteered space
	Stuck  bool // active, with nothing that may be trimmed
}

// Cache is the state that a decision is made from. Ties go to the earlier video.
type Cache struct {
	Limit     unit.Bytes
	Volunteer unit.Bytes // the part of Limit that is offered for pushed rows
	Videos    []Video
}

// Kind is a way to free space.
type Kind int

const (
	// Shrink turns a complete video into one coded row, chosen by RandomRow.
	Shrink Kind = iota + 1
	// Strip drops the blocks of a video that has a row already.
	Strip
	// Drop forgets a video.
	Drop
	// Trim drops about Bytes of an active video's blocks, chosen by Victims.
	Trim
)

func (k Kind) String() string { return [...]string{"none", "shrink", "strip", "drop", "trim"}[k] }

// Action is one step of eviction, on Cache.Videos[Video].
type Action struct {
	Kind  Kind
	Video int
	Bytes unit.Bytes
}

// RandomRow picks a coded row. Among 65,519, two holders rarely pick the same.
func RandomRow(rng *rand.Rand) unit.Row {
	return unit.StripeBlocks + unit.Row(rng.IntN(int(unit.MaxRow)+1-unit.StripeBlocks))
}

// Next returns the next step towards room for need more bytes. It returns false
// if they fit, or if nothing more may go. Carry the step out, and ask again.
func (c *Cache) Next(need unit.Bytes) (Action, bool) {
	var used, prefixes unit.Bytes
	prefetching := false
	for _, v := range c.Videos {
		used += v.Size
		if v.Prefix {
			prefixes += v.Size
			prefetching = prefetching || v.Active
		}
	}
	over, crowded := used+need-c.Limit, prefixes > c.Limit/PrefixShare
	// Within their share, prefixes do not push each other out.
	if crowded || over > 0 && !prefetching {
		if i, ok := c.coldest(func(v *Video) bool { return v.Prefix }); ok {
			return Action{Kind: Drop, Video: i}, true
		}
	}
	if over <= 0 {
		return Action{}, false
	}
	if i, ok := c.coldest(func(v *Video) bool { return v.HasBlocks && !v.Prefix }); ok {
		switch v := c.Videos[i]; {
		case v.HasRow:
			return Action{Kind: Strip, Video: i}, true
		case v.Complete:
			return Action{Kind: Shrink, Video: i}, true
		}
		return Action{Kind: Drop, Video: i}, true // Part of a video makes no row.
	}
	if a, ok := c.trim(need, over); ok {
		return a, true
	}
	for _, class := range []func(*Video) bool{
		func(v *Video) bool { return !v.HasRow },
		func(v *Video) bool { return !v.Pushed || c.Volunteer == 0 },
		func(*Video) bool { return true },
	} {
		if i, ok := c.coldest(class); ok {
			return Action{Kind: Drop, Video: i}, true
		}
	}
	return Action{}, false
}

// coldest returns the least used of the idle videos that match.
func (c *Cache) coldest(match func(*Video) bool) (int, bool) {
	best := -1
	for i := range c.Videos {
		v := &c.Videos[i]
		if !v.Active && !v.Pinned && match(v) && (best < 0 || v.Heat < c.Videos[best].Heat) {
			best = i
		}
	}
	return best, best >= 0
}

// trim moves the window of the active video that is furthest past its share.
func (c *Cache) trim(need, over unit.Bytes) (Action, bool) {
	var best Action
	var most unit.Bytes
	for i, v := range c.Videos {
		if !v.Active || v.Pinned || v.Stuck || !v.HasBlocks {
			continue
		}
		if share := c.Share(i); v.Full > share && v.Size+need-share > most {
			most = v.Size + need - share
			best = Action{Trim, i, min(max(over, share/trimShare), maxTrim)}
		}
	}
	return best, most > 0
}

// Share returns the space that video i can count on while it is active: its Full
// size if that fits. If not, it has a moving window whatever goes, so the rows of
// other videos may keep up to half of the space.
func (c *Cache) Share(i int) unit.Bytes {
	self := c.Videos[i]
	if self.Pinned {
		return self.Full
	}
	free := c.Limit
	var pushed, rows, wanted unit.Bytes
	var active []unit.Bytes
	for j, v := range c.Videos {
		switch {
		case v.Pinned:
			free -= v.Full
		case v.Active || j == i:
			if v.Prefix {
				v.Full = min(v.Full, c.Limit/PrefixShare)
			}
			if j == i {
				self = v
			}
			active, wanted = append(active, v.Full), wanted+v.Full
		case v.Pushed && c.Volunteer > 0:
			pushed += v.Row
		case v.HasRow || v.Complete:
			rows += v.Row
		}
	}
	// However much is volunteered, a quarter stays for watching.
	free = max(free, 0)
	free -= min(pushed, c.Volunteer, free*3/4)
	if wanted > free {
		free -= min(rows, free/2)
	}
	// Small videos take what they need, and the others split the rest.
	slices.Sort(active)
	for len(active) > 1 && active[0] <= free/unit.Bytes(len(active)) && active[0] < self.Full {
		free, active = free-active[0], active[1:]
	}
	return min(self.Full, free/unit.Bytes(len(active)))
}
