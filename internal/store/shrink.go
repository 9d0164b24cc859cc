package store

import (
	"fmt"
	"os"

	"github.com/tdht-project/tdht/internal/unit"
)

// shrinkStep is how much of a video is coded before its space is given back. A
// writer waits for one step at most, and the row passes the limit by a sixteenth
// of one at most.
const shrinkStep = 8 * unit.MiB

// shrinker turns a video into one row, or goes on with doing so. Each step's part
// of the row is durable before the step's blocks go, so every stripe is always on
// disk in one form or the other. Once blocks have gone, it runs to the end even
// if the video is opened meanwhile, for half a row is worth nothing.
type shrinker struct{ partialRow }

func newShrinker(v *Video, r unit.Row) *shrinker { return &shrinker{newPartialRow(v, shrinkName, r)} }

func (k *shrinker) run() {
	v := k.v
	err := k.resume()
	if err == nil {
		err = k.steps()
	}
	if v.s.ctx.Err() != nil {
		return // The next Open goes on.
	}
	v.dir.disk.unlink(k.file)
	if err != nil {
		log.Warnf("cannot keep a row of %q: %v", v.m.Name, err)
		_ = v.s.remove(v, v.account.evictable) // It may have gone already.
	}
	v.account.measure()
}

// resume finds the first stripe from which all blocks are held. The part of the
// row before it must have been written.
func (k *shrinker) resume() error {
	l, held := &k.v.m.Layout, k.v.Blocks()
	for k.next = l.Stripes(); k.next > 0 && held.HasRun(l.StripeRun(k.next-1)); {
		k.next--
	}
	if info, err := os.Stat(k.file.path); k.next > 0 && (err != nil || unit.Bytes(info.Size()) < k.v.rows.recordAt(k.next)) {
		return fmt.Errorf("stripe %d is %w", k.next-1, ErrMissing)
	}
	return nil
}

func (k *shrinker) steps() error {
	v, l := k.v, &k.v.m.Layout
	for {
		first := k.next
		if err := k.encode(min(first+unit.Stripe(shrinkStep/l.BlockSize/unit.StripeBlocks), l.Stripes())); err != nil {
			return err
		}
		if k.next == l.Stripes() {
			break
		}
		allowed := func() bool { return v.account.evictable() || first > 0 && !v.catalogue.now().origin() }
		if !v.s.cache.dropBlocks(v, unit.Run{Start: first.First(), End: k.next.First()}, allowed) {
			return nil
		}
	}
	err := k.commit()
	if err == nil {
		v.s.cache.dropBlocks(v, unit.Run{End: l.Blocks()}, v.account.evictable)
	}
	return err
}

// encode writes the row up to stripe end, durably.
func (k *shrinker) encode(end unit.Stripe) error {
	v, first := k.v, k.next
	for k.next < end {
		if err := encodeRow(v, k.next, k.row, k.block()); err != nil {
			return err
		}
		if err := v.dir.locked(k.append); err != nil {
			return err
		}
	}
	err := v.dir.disk.sync(k.file)
	if first == 0 {
		syncDir(v.dir.path)
	}
	return err
}
