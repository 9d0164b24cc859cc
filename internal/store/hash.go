package store

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/tdht-project/tdht/internal/hashtree"
	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/seal"
	"github.com/tdht-project/tdht/internal/unit"
)

const (
	// hashChunk stays in the second-level cache between being read and hashed.
	hashChunk = 256 * unit.KiB
	// maxHashers already outrun any disk.
	maxHashers = 8
)

// hashJob is a file to hash, and the files to write meanwhile.
type hashJob struct {
	source   string
	layout   *unit.Layout
	tree     string
	copy     string   // optional
	key      seal.Key // if known, the tree and the copy are of the encrypted file
	progress func(done unit.Bytes)
}

// hashed is the result of a hashJob.
type hashed struct {
	root    manifest.Hash // of the tree
	plain   manifest.Hash // of the file as it is
	modTime int64         // which did not change meanwhile
}

// hasher is the state that the workers on one job share.
type hasher struct {
	hashJob
	in, treeOut, copyOut *os.File
	builder, plain       *hashtree.Builder // plain and stream are set only with a key
	stream               *seal.Stream
	nextPage             atomic.Uint32

	mu   sync.Mutex
	done unit.Bytes
}

// hashFile writes the tree of a file on all cores.
func (s *Store) hashFile(ctx context.Context, job hashJob) (got hashed, err error) {
	h := &hasher{hashJob: job, builder: hashtree.NewBuilder(job.layout.Size, job.layout.BlockSize)}
	if job.key.Known() {
		h.plain, h.stream = hashtree.NewBuilder(job.layout.Size, job.layout.BlockSize), job.key.Stream(0)
	}
	if h.in, err = openShared(job.source, os.O_RDONLY); err != nil {
		return got, fmt.Errorf("%w; check the path and its permissions", err)
	}
	defer h.in.Close()
	before, _ := stampOf(job.source)
	if before.size != job.layout.Size {
		return got, errChanged(h.source)
	}
	if h.treeOut, err = s.createFile(job.tree); err != nil {
		return got, unwritable(err)
	}
	defer h.treeOut.Close()
	if job.copy != "" {
		if h.copyOut, err = s.createFile(job.copy); err != nil {
			return got, unwritable(err)
		}
		defer h.copyOut.Close()
	}

	workers, ctx := errgroup.WithContext(ctx)
	for range min(runtime.NumCPU(), maxHashers, int(job.layout.Pages())) {
		workers.Go(func() error { return h.work(ctx, s.ctx) })
	}
	if err := workers.Wait(); err != nil {
		return got, err
	}
	if after, _ := stampOf(job.source); after != before {
		return got, errChanged(h.source)
	}
	tree := h.builder.Finish()
	var siblings []byte
	for p := range job.layout.Pages() {
		siblings = h.builder.AppendSiblings(siblings[:0], p)
		at := int64(p)*int64(pageSlot) + int64(tree.PageSize(p)-len(siblings))
		if _, err := h.treeOut.WriteAt(siblings, at); err != nil {
			return got, unwritable(err)
		}
	}
	// The tree can be made again after a power cut, but a copy cannot.
	if h.copyOut != nil {
		if err := h.copyOut.Sync(); err != nil {
			return got, unwritable(err)
		}
	}
	got = hashed{tree.Root, tree.Root, before.modTime}
	if h.plain != nil {
		got.plain = h.plain.Finish().Root
	}
	return got, nil
}

func (s *Store) createFile(path string) (*os.File, error) {
	if err := s.disk.check("write", path); err != nil {
		return nil, err
	}
	return os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, 0o600)
}

func errChanged(path string) error {
	return fmt.Errorf("%q %w; publish it once it is fully written", path, ErrChanged)
}

// work hashes pages until none is left, or the job or the store ends.
func (h *hasher) work(job, store context.Context) error {
	l := h.layout
	buf := make([]byte, min(hashChunk, l.Size))
	var leaves, plainLeaves []byte
	for {
		p := unit.Page(h.nextPage.Add(1) - 1)
		switch {
		case p >= l.Pages():
			return nil
		case job.Err() != nil:
			return job.Err()
		case store.Err() != nil:
			return ErrClosed
		}
		start := l.Offset(unit.Block(p) * unit.PageBlocks)
		end := min(start+unit.PageBlocks*l.BlockSize, l.Size)
		leaves, plainLeaves = leaves[:0], plainLeaves[:0]
		for off := start; off < end; off += hashChunk {
			chunk := buf[:min(hashChunk, end-off)]
			if _, err := h.in.ReadAt(chunk, int64(off)); errors.Is(err, io.EOF) {
				return errChanged(h.source)
			} else if err != nil {
				return err
			}
			if h.plain != nil {
				plainLeaves = h.plain.AppendLeaves(plainLeaves, l.BlockOf(off), chunk)
				h.stream.XOR(chunk, off)
			}
			leaves = h.builder.AppendLeaves(leaves, l.BlockOf(off), chunk)
			if h.copyOut != nil {
				if _, err := h.copyOut.WriteAt(chunk, int64(off)); err != nil {
					return unwritable(err)
				}
			}
		}
		h.builder.SetPage(p, leaves)
		if h.plain != nil {
			h.plain.SetPage(p, plainLeaves)
		}
		if _, err := h.treeOut.WriteAt(leaves, int64(p)*int64(pageSlot)); err != nil {
			return unwritable(err)
		}
		if h.progress != nil {
			h.mu.Lock()
			h.done += end - start
			h.progress(h.done)
			h.mu.Unlock()
		}
	}
}
