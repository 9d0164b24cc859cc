package store

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/tdht-project/tdht/internal/unit"
)

// statEvery is how often reads look at a published file's size and time. Each
// block is verified besides, so this only makes an edit known sooner.
const statEvery = time.Second

// source is what the origin knows of the file it published.
type source struct {
	file        file
	problem     string // why it is not offered
	checked     time.Time
	refuted     stamp // the file had the wrong content when it looked like this
	treeDamaged bool
}

// stamp is how a file looks from outside. It is zero if there is no such file.
type stamp struct {
	size    unit.Bytes
	modTime int64
}

func stampOf(path string) stamp {
	info, err := os.Stat(path)
	if err != nil || !info.Mode().IsRegular() {
		return stamp{}
	}
	return stamp{unit.Bytes(info.Size()), info.ModTime().UnixNano()}
}

// sourceFile returns the file that was published in place. mu is held.
func (v *Video) sourceFile() file {
	if v.source.file.path == "" {
		v.source.file = file{owner: v, path: string(v.entry.Source), readOnly: true}
	}
	return v.source.file
}

// Problem says why a video that was published in place is not offered, or is empty.
func (v *Video) Problem() string {
	v.s.mu.Lock()
	defer v.s.mu.Unlock()
	return v.source.problem
}

// watchSource calls checkSource, at most once in statEvery.
func (v *Video) watchSource() {
	v.s.mu.Lock()
	due := v.entry.inPlace() && time.Since(v.source.checked) >= statEvery
	if due {
		v.source.checked = time.Now()
	}
	v.s.mu.Unlock()
	if due {
		v.checkSource()
	}
}

// sourceChanged reports whether an offered file no longer looks as it was published.
func (v *Video) sourceChanged() bool {
	v.s.mu.Lock()
	e, offered := v.entry, v.source.problem == ""
	v.s.mu.Unlock()
	return e.inPlace() && offered && stampOf(string(e.Source)) != stamp{v.m.Layout.Size, e.ModTime}
}

// checkSource withdraws a video whose file has changed.
func (v *Video) checkSource() {
	if !v.sourceChanged() || v.lock() != nil {
		return
	}
	var dropped []unit.Block
	if v.sourceChanged() {
		dropped = v.withdraw(false)
	}
	v.write.Unlock()
	v.report(dropped)
}

// withdraw stops offering a file that was published in place, and returns its
// blocks. For any other video it does nothing. refuted says that wrong content
// was read, so that looking unchanged does not clear the file. v.write is held.
func (v *Video) withdraw(refuted bool) []unit.Block {
	v.s.mu.Lock()
	path := string(v.entry.Source)
	v.s.mu.Unlock()
	if path == "" {
		return nil
	}
	now, how := stampOf(path), "was edited"
	if now == (stamp{}) {
		how = "was moved or deleted"
	}
	problem := fmt.Sprintf("%q %s, so it is no longer shared; put it back or publish it again", path, how)
	v.s.mu.Lock()
	v.source.problem = problem
	if refuted {
		v.source.refuted = now
	}
	v.s.mu.Unlock()
	log.Error(problem)
	v.s.disk.closeUnder(v)
	return v.drop(unit.Run{End: v.m.Layout.Blocks()})
}

// recoverSource offers a withdrawn video again if its file is back, or was only
// touched, and makes a damaged tree anew. It hashes each look of a file once.
func (v *Video) recoverSource() {
	s := v.s
	s.mu.Lock()
	e, was := v.entry, v.source
	s.mu.Unlock()
	if was.problem == "" && !was.treeDamaged {
		return
	}
	path := v.dataFile.path
	if e.inPlace() {
		path = string(e.Source)
	}
	now := stampOf(path)
	if now.size != v.m.Layout.Size || now == was.refuted {
		return
	}
	tree := ""
	if was.treeDamaged || was.refuted != (stamp{}) || now.modTime != e.ModTime {
		tree = filepath.Join(s.dir, tmpDir, treeName)
		defer os.Remove(tree)
		root, _, err := s.hashFile(s.ctx, hashJob{source: path, layout: &v.m.Layout, tree: tree})
		if err != nil || root != v.m.Root {
			s.mu.Lock()
			v.source.refuted = now
			s.mu.Unlock()
			return
		}
	}

	if v.lock() != nil {
		return
	}
	s.disk.closeUnder(v)
	s.mu.Lock()
	same := bytes.Equal(e.Source, v.entry.Source) && e.ModTime == v.entry.ModTime // not published again meanwhile
	s.mu.Unlock()
	if !same || tree != "" && s.disk.rename(tree, v.treeFile.path) != nil {
		v.write.Unlock()
		return
	}
	s.disk.closeUnder(v)
	s.mu.Lock()
	v.forget()
	v.fill()
	v.entry.ModTime, v.source = now.modTime, source{}
	s.mu.Unlock()
	_ = v.saveEntry() // If this fails, the file is hashed again after a restart.
	v.write.Unlock()
	log.Infof("%q is shared again", path)
	s.notify(Change{ID: v.m.ID})
}
