package store

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/tdht-project/tdht/internal/unit"
)

// lookEvery is how often reads look at a published file's size and time. Each
// block is verified besides, so this only makes a change known sooner.
const lookEvery = time.Second

// origin chooses the file that a published video is read from. It withdraws the
// video while none will do, and offers it again when one is back.
type origin struct {
	v      *Video
	looked atomic.Int64 // by a read, in Unix nanoseconds

	// Video.write guards these.
	sources     []*source // the copy, then the paths, the latest first
	treeDamaged bool

	// These change under both Video.write and Store.mu.
	current *source // nil while the video is withdrawn
	problem string
}

func newOrigin(v *Video, e entry) *origin {
	o := &origin{v: v}
	if e.Copy {
		o.sources = append(o.sources, &source{file: v.dataFile})
	}
	for _, p := range e.paths() {
		o.sources = append(o.sources, &source{file: file{owner: v, path: string(p.Path), readOnly: true}, modTime: p.ModTime})
	}
	o.current = o.sources[0]
	return o
}

// Problem says why a published video is not offered whole, or is empty.
func (v *Video) Problem() string {
	v.s.mu.Lock()
	defer v.s.mu.Unlock()
	if v.origin == nil {
		return ""
	}
	return v.origin.problem
}

// watch reviews the files, at most once in lookEvery.
func (o *origin) watch() {
	if last, now := o.looked.Load(), time.Now().UnixNano(); time.Duration(now-last).Abs() >= lookEvery && o.looked.CompareAndSwap(last, now) {
		o.update(func() {})
	}
}

// update runs change under Video.write, and acts on the result. It reports
// whether the video is still there, and has not been published again.
func (o *origin) update(change func()) bool {
	v := o.v
	if v.lock() != nil {
		return false
	}
	if v.origin != o {
		v.write.Unlock()
		return false
	}
	change()
	dropped, restored := o.review()
	v.write.Unlock()
	if len(dropped) > 0 || restored {
		v.s.notify(Change{ID: v.m.ID, Dropped: dropped})
	}
	return true
}

// review looks at the files until one is sound, and withdraws or restores the
// video accordingly. Video.write is held.
func (o *origin) review() (dropped []unit.Block, restored bool) {
	v := o.v
	var current *source
	var faults []string
	for _, src := range o.sources {
		if src.look(&v.s.disk, v.m.Layout.Size); current == nil && src.usable() {
			current = src
		}
		if src.sound() {
			faults = nil
			break
		}
		faults = append(faults, src.problem())
	}
	problem := strings.Join(faults, ", and ")
	if current == nil {
		problem += ", so it is no longer shared; put it back or publish it again"
	} else if problem != "" {
		problem += ", so part of it is not shared; publish it again"
	}

	v.s.mu.Lock()
	was, told := o.current, o.problem != ""
	o.current, o.problem = current, problem
	if restored = !o.treeDamaged && !v.complete() && current != nil && (was == nil || problem == ""); restored {
		v.forget()
		v.fill()
	}
	v.s.mu.Unlock()
	if problem != "" && !told {
		log.Error(problem)
	} else if restored {
		log.Infof("%q is shared again", v.m.Name)
	}
	if current == nil && was != nil {
		dropped = v.drop(unit.Run{End: v.m.Layout.Blocks()})
	}
	return dropped, restored
}

// rescue reads block b from any file that has it, and mends the copy with it.
func (o *origin) rescue(b unit.Block, leaf leaf, buf []byte) (found bool) {
	v := o.v
	var dropped []unit.Block
	o.update(func() {
		found = slices.ContainsFunc(o.sources, func(src *source) bool {
			if src.look(&v.s.disk, v.m.Layout.Size); !src.usable() {
				return false
			}
			err := v.readFrom(src.file, b, leaf, buf)
			if err != nil {
				src.wrong, src.at = err, b
			}
			return err == nil
		})
		if first := o.sources[0]; !found {
			dropped = v.drop(unit.Run{Start: b, End: b + 1})
		} else if first.isCopy() && first.usable() && first.wrong != nil && first.at == b {
			_ = v.s.disk.writeAt(first.file, buf, v.m.Layout.Offset(b)) // or else at the next read
		}
	})
	v.report(dropped)
	return found
}

// tend does the slow work: it reads doubtful files through until one is sound,
// and makes a damaged hash tree anew.
func (o *origin) tend() {
	v := o.v
	for _, src := range o.sources {
		var was source
		var rebuild bool
		if !o.update(func() { src.look(&v.s.disk, v.m.Layout.Size); was, rebuild = *src, o.treeDamaged }) {
			return
		}
		switch {
		case was.absent != nil:
		case rebuild:
			if was.hashed != was.seen {
				o.rebuildTree(src, was)
			}
		case was.doubtful():
			if o.verify(src, was) {
				return
			}
		default:
			return
		}
	}
}

// verify reports whether the whole file is right. It starts at the block that was
// wrong, so a file that has not been put right costs one read.
func (o *origin) verify(src *source, was source) bool {
	v, l := o.v, &o.v.m.Layout
	v.s.disk.closeUnder(v)
	defer v.s.disk.closeUnder(v)
	buf := make([]byte, l.BlockSize)
	for i := range l.Blocks() {
		b := (was.at + i) % l.Blocks()
		leaf, err := v.leaf(b)
		if err != nil || v.s.ctx.Err() != nil {
			_, _ = v.Page(b.Page()) // notes any damage to the tree
			return false
		}
		if err := v.readFrom(src.file, b, leaf, buf[:l.Len(b)]); err != nil {
			o.update(func() { src.wrong, src.at = err, b })
			if src.isCopy() {
				_, _ = v.ReadBlock(b, buf) // mends it, or withdraws it
			}
			return false
		}
	}
	return o.update(func() { o.approve(src, was.seen) })
}

func (o *origin) rebuildTree(src *source, was source) {
	v, s := o.v, o.v.s
	tree := filepath.Join(s.dir, tmpDir, treeName)
	defer os.Remove(tree)
	root, _, err := s.hashFile(s.ctx, hashJob{source: src.path, layout: &v.m.Layout, tree: tree})
	o.update(func() {
		if err == nil && root != v.m.Root {
			src.wrong, src.hashed = errDamaged, was.seen
		} else if s.disk.closeUnder(v); err == nil && s.disk.rename(tree, v.treeFile.path) == nil {
			s.disk.closeUnder(v)
			o.treeDamaged = false
			o.approve(src, was.seen)
		}
	})
}

// approve notes that src had the right content when it looked so. Video.write is held.
func (o *origin) approve(src *source, look stamp) {
	src.wrong, src.modTime = nil, look.modTime
	var paths []knownPath
	for _, src := range o.sources {
		if !src.isCopy() {
			paths = append(paths, knownPath{[]byte(src.path), src.modTime})
		}
	}
	o.v.s.mu.Lock()
	o.v.entry = published(o.v.entry.Copy, paths)
	o.v.s.mu.Unlock()
	_ = o.v.saveEntry() // If this fails, the file is read through again after a restart.
}
