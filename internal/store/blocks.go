package store

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"slices"

	"lukechampine.com/blake3"

	"github.com/tdht-project/tdht/internal/unit"
)

// ReadBlock returns block b, in buf if that is large enough. It verifies on every
// read. A block that fails is dropped and reported, and ErrMissing is returned.
func (v *Video) ReadBlock(b unit.Block, buf []byte) ([]byte, error) {
	v.s.mu.Lock()
	o := v.origin
	v.s.mu.Unlock()
	if o != nil {
		o.watch()
	}
	n := int(v.m.Layout.Len(b))
	buf = slices.Grow(buf[:0], n)[:n]
	err := v.readBlock(b, buf)
	if o != nil && err != nil && !errors.Is(err, ErrMissing) {
		if leaf, bad := v.leaf(b); bad == nil {
			if err = nil; !o.rescue(b, leaf, buf) {
				err = ErrMissing
			}
		}
	}
	if lost(err) {
		err = v.confirmRot(b, buf)
	}
	if err != nil {
		return nil, err
	}
	return buf, nil
}

func (v *Video) readBlock(b unit.Block, buf []byte) error {
	v.s.mu.Lock()
	held, buffered, f := v.have.Has(b), v.memory[piece{blockPiece, b}], v.dataFile
	if v.origin != nil && v.origin.current != nil {
		f = v.origin.current.file
	}
	v.s.mu.Unlock()
	switch {
	case !held:
		return ErrMissing
	case buffered != nil:
		copy(buf, buffered)
		return nil
	}
	leaf, err := v.leaf(b)
	if errors.Is(err, ErrNoPage) {
		return errDamaged
	} else if err != nil {
		return err
	}
	return v.readFrom(f, b, leaf, buf)
}

func (v *Video) readFrom(f file, b unit.Block, leaf leaf, buf []byte) error {
	if err := v.s.disk.readAt(f, buf, v.m.Layout.Offset(b)); err != nil {
		return err
	}
	if !v.tree.CheckBlock(b, leaf, buf) {
		return errDamaged
	}
	return nil
}

// confirmRot reads b again with writers shut out, because eviction may have
// overtaken the first read. If it fails again, it drops what is damaged.
func (v *Video) confirmRot(b unit.Block, buf []byte) error {
	if v.lock() != nil {
		return ErrMissing
	}
	err := v.readBlock(b, buf)
	if !lost(err) {
		v.write.Unlock()
		return err
	}
	var dropped []unit.Block
	if _, err := v.leaf(b); err != nil {
		dropped = v.dropPage(b.Page())
	} else {
		log.Warnf("block %d of %q is damaged on disk, and will be fetched again", b, v.m.Name)
		dropped = v.drop(unit.Run{Start: b, End: b + 1})
	}
	v.write.Unlock()
	v.report(dropped)
	return ErrMissing
}

// CheckBlock verifies data as block b. It fails with ErrBadData or ErrNoPage.
func (v *Video) CheckBlock(b unit.Block, data []byte) error {
	if b >= v.m.Layout.Blocks() {
		return ErrBadData
	}
	leaf, err := v.leaf(b)
	if lost(err) {
		if _, err = v.Page(b.Page()); err == nil {
			leaf, err = v.leaf(b)
		} else if errors.Is(err, ErrMissing) {
			err = ErrNoPage
		}
	}
	if err == nil && !v.tree.CheckBlock(b, leaf, data) {
		return ErrBadData
	}
	return err
}

// PutBlock verifies and stores block b, and does not keep data. It may wait
// briefly for eviction. When the cache or the disk has no room, the block goes to
// a bounded buffer in memory; otherwise it survives the death of the process.
func (v *Video) PutBlock(b unit.Block, data []byte) error {
	return v.PutBlockAfter(b, data, func() {})
}

// PutBlockAfter is PutBlock, but calls verified before the block can be read.
func (v *Video) PutBlockAfter(b unit.Block, data []byte, verified func()) error {
	if err := v.CheckBlock(b, data); err != nil {
		return err
	}
	verified()
	v.s.mu.Lock()
	held := v.have.Has(b)
	v.lastPut = b
	v.s.mu.Unlock()
	if held {
		return nil
	}
	err := v.put(piece{blockPiece, b}, data)
	if err == nil && v.Complete() {
		v.SetPrefix(false)
		v.s.notify(Change{ID: v.m.ID})
	}
	return err
}

// writeBlock puts a verified block on disk. v.write is held.
func (v *Video) writeBlock(b unit.Block, data []byte) error {
	if err := v.s.disk.writeAt(v.dataFile, data, v.m.Layout.Offset(b)); err != nil {
		return err
	}
	return v.saveBits(blockPiece, unit.Run{Start: b, End: b + 1}, true)
}

// drop gives up the blocks in runs, and returns those that were held. v.write is
// held. Once it is released, the caller reports them.
func (v *Video) drop(runs ...unit.Run) (dropped []unit.Block) {
	s, l := v.s, &v.m.Layout
	s.mu.Lock()
	for _, r := range runs {
		for b, ok := v.have.Next(r.Start); ok && b < r.End; b, ok = v.have.Next(b + 1) {
			dropped = append(dropped, b)
			v.unbuffer(piece{blockPiece, b})
		}
		v.have.RemoveRun(r)
	}
	v.held -= len(dropped)
	held, untouchable := v.held, v.entry.origin() || !v.saved
	s.mu.Unlock()
	if untouchable {
		return dropped
	}
	// Where these fail, a stale bit fails verification and the space stays counted.
	for _, r := range runs {
		_ = v.saveBits(blockPiece, r, false)
		if held > 0 {
			if err := s.disk.punch(v.dataFile, unit.Range{Start: l.Offset(r.Start), End: l.Offset(r.End)}); err != nil {
				log.Debugf("cannot free blocks of %q: %v", v.m.Name, err)
			}
		}
	}
	if held == 0 {
		s.disk.unlink(v.dataFile)
	}
	return dropped
}

// report tells of dropped blocks, and counts the space that they freed.
func (v *Video) report(dropped []unit.Block) {
	if len(dropped) > 0 {
		v.s.notify(Change{ID: v.m.ID, Dropped: dropped})
	}
	v.settle()
}

// Attachment returns the manifest's attachment i, verified, or ErrMissing.
func (v *Video) Attachment(i int) ([]byte, error) {
	if i < 0 || i >= len(v.m.Attachments) {
		return nil, ErrMissing
	}
	v.s.mu.Lock()
	data, removed := slices.Clone(v.memory[piece{attachmentPiece, unit.Block(i)}]), v.removed
	v.s.mu.Unlock()
	var err error
	if data == nil && !removed {
		data, err = readSmall(v.file(numbered(attachmentName, i)).path)
	}
	if err != nil && !lost(err) {
		return nil, fmt.Errorf("read an attachment: %w", err)
	}
	if !v.isAttachment(i, data) {
		return nil, ErrMissing
	}
	return data, nil
}

// AttachmentAt reads part of attachment i, as an io.ReaderAt does. An attachment
// has one hash, so a part is not verified: call Attachment first.
func (v *Video) AttachmentAt(i int, p []byte, off unit.Bytes) (int, error) {
	v.s.mu.Lock()
	data, removed := v.memory[piece{attachmentPiece, unit.Block(i)}], v.removed
	v.s.mu.Unlock()
	switch {
	case removed || i < 0 || i >= len(v.m.Attachments):
		return 0, ErrMissing
	case data != nil:
		return bytes.NewReader(data).ReadAt(p, int64(off))
	}
	f, err := openShared(v.file(numbered(attachmentName, i)).path, os.O_RDONLY)
	if lost(err) {
		return 0, ErrMissing
	} else if err != nil {
		return 0, err
	}
	defer f.Close()
	return f.ReadAt(p, int64(off))
}

// PutAttachment verifies and stores attachment i. It fails with ErrBadData.
func (v *Video) PutAttachment(i int, data []byte) error {
	if i < 0 || i >= len(v.m.Attachments) || !v.isAttachment(i, data) {
		return ErrBadData
	}
	if _, err := v.Attachment(i); err == nil {
		return nil
	}
	return v.put(piece{attachmentPiece, unit.Block(i)}, data)
}

func (v *Video) isAttachment(i int, data []byte) bool {
	return blake3.Sum256(data) == v.m.Attachments[i].Root
}
