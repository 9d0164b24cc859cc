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
	status atomic.Pointer[originStatus]

	// The video's dir guards these.
	sources     []*source // the copy, then the paths, the latest first
	treeDamaged bool
}

type originStatus struct {
	current *source // nil while the video is withdrawn
	problem string
}

func newOrigin(v *Video) *origin {
	o, e := &origin{v: v}, v.catalogue.now()
	if e.Copy {
		o.sources = append(o.sources, &source{file: v.dir.data})
	}
	for _, p := range e.paths() {
		o.sources = append(o.sources, &source{file: file{owner: v.dir, path: string(p.Path), readOnly: true}, modTime: p.ModTime})
	}
	o.status.Store(&originStatus{current: o.sources[0]})
	return o
}

// watch reviews the files, at most once in lookEvery.
func (o *origin) watch() {
	if last, now := o.looked.Load(), time.Now().UnixNano(); time.Duration(now-last).Abs() >= lookEvery && o.looked.CompareAndSwap(last, now) {
		o.update(func() {})
	}
}

// update runs change with the folder locked, and acts on the result. It reports
// whether the video is still there, and has not been published again.
func (o *origin) update(change func()) (current bool) {
	v := o.v
	var dropped []unit.Block
	var restored bool
	_ = v.dir.locked(func() error {
		if current = v.origin.Load() == o; current {
			change()
			dropped, restored = o.review()
		}
		return nil
	})
	if len(dropped) > 0 || restored {
		v.changed(dropped...)
	}
	return current
}

// review looks at the files until one is intact, and withdraws or restores the
// video accordingly. dir is locked.
func (o *origin) review() (dropped []unit.Block, restored bool) {
	v := o.v
	var current *source
	var faults []string
	for _, src := range o.sources {
		if src.look(v.m.Layout.Size); current == nil && src.usable() {
			current = src
		}
		if src.intact() {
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

	was := o.status.Swap(&originStatus{current, problem})
	if restored = !o.treeDamaged && !v.Complete() && current != nil && (was.current == nil || problem == ""); restored {
		v.pieces.reset(true)
	}
	if problem != "" && was.problem == "" {
		log.Error(problem)
	} else if restored {
		log.Infof("%q is shared again", v.m.Name)
	}
	if current == nil && was.current != nil {
		dropped = v.pieces.drop(blockPiece, unit.Run{End: v.m.Layout.Blocks()})
	}
	return dropped, restored
}

// readAnywhere reads block b from any file that has it, and repairs the copy with it.
func (o *origin) readAnywhere(b unit.Block, leaf leaf, buf []byte) error {
	v, found := o.v, false
	var dropped []unit.Block
	o.update(func() {
		found = slices.ContainsFunc(o.sources, func(src *source) bool {
			if src.look(v.m.Layout.Size); !src.usable() {
				return false
			}
			err := v.verifier.readBlock(src.file, b, leaf, buf)
			if err != nil {
				src.wrong, src.at = err, b
			}
			return err == nil
		})
		if first := o.sources[0]; !found {
			dropped = v.pieces.drop(blockPiece, only(b))
		} else if first.isCopy() && first.usable() && first.wrong != nil && first.at == b {
			_ = v.s.disk.writeAt(first.file, buf, v.m.Layout.Offset(b)) // or else at the next read
		}
	})
	if len(dropped) > 0 {
		v.changed(dropped...)
	}
	if !found {
		return ErrMissing
	}
	return nil
}

// check does the slow work: it reads unverified files through until one is intact,
// and makes a damaged hash tree anew.
func (o *origin) check() {
	v := o.v
	for _, src := range o.sources {
		var was source
		var rebuild bool
		if !o.update(func() { src.look(v.m.Layout.Size); was, rebuild = *src, o.treeDamaged }) {
			return
		}
		switch {
		case was.absent != nil:
		case rebuild:
			if was.hashed != was.seen {
				o.rebuildTree(src, was)
			}
		case was.unverified():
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
	v.dir.closeFiles()
	defer v.dir.closeFiles()
	buf := make([]byte, l.BlockSize)
	for i := range l.Blocks() {
		b := (was.at + i) % l.Blocks()
		leaf, err := v.verifier.leaf(b)
		if err != nil || v.s.ctx.Err() != nil {
			_, _ = v.Page(b.Page()) // notes any damage to the tree
			return false
		}
		if err := v.verifier.readBlock(src.file, b, leaf, buf[:l.Len(b)]); err != nil {
			o.update(func() { src.wrong, src.at = err, b })
			if src.isCopy() {
				_, _ = v.ReadBlock(b, buf) // repairs it, or withdraws it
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
	job := hashJob{source: src.path, layout: &v.m.Layout, tree: tree}
	if !src.isCopy() {
		job.key = v.Manifest().Key
	}
	got, err := s.hashFile(s.ctx, job)
	o.update(func() {
		if err == nil && got.root != v.m.Root {
			src.wrong, src.hashed = errDamaged, was.seen
		} else if err == nil && v.dir.moveIn(tree, v.dir.tree) == nil {
			o.treeDamaged = false
			o.approve(src, was.seen)
		}
	})
}

// approve notes that src had the right content when it looked so. dir is locked.
func (o *origin) approve(src *source, look stamp) {
	src.wrong, src.modTime = nil, look.modTime
	var paths []knownPath
	for _, src := range o.sources {
		if !src.isCopy() {
			paths = append(paths, knownPath{[]byte(src.path), src.modTime})
		}
	}
	o.v.catalogue.update(func(r *record) { r.entry = published(r.Copy, paths) })
	_ = o.v.catalogue.saveEntry() // If this fails, the file is read through again after a restart.
}
