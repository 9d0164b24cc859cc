package media

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"time"

	"github.com/tdht-project/tdht/internal/unit"
)

// ErrBeingWritten means that a file is not finished yet.
var ErrBeingWritten = errors.New("it is still being written")

const (
	// shortPause covers a program that opens a file anew for each piece it adds.
	shortPause = 3 * time.Second
	// longPause covers a recorder's buffer, or a download's stall.
	longPause = 15 * time.Second
	// copyRate, in bytes a second, is passed by a local copy, which does not pause.
	copyRate = 32e6
	// settlePoll is how often an unsettled file is looked at.
	settlePoll = 100 * time.Millisecond
	// blankSamples is how many places of a file are checked for being unwritten.
	blankSamples = 64
)

// signs are the evidence on whether a file will be written to again.
type signs struct {
	open       bool          // some program has it open for writing
	unfinished bool          // it is cut short or has blank parts
	sealed     bool          // it states its length, and has it
	grew       bool          // it has changed since the first look
	took       time.Duration // from its creation to its last change
	size       unit.Bytes
}

// pause returns for how long the file must be unchanged to count as finished.
func (s signs) pause() time.Duration {
	gap := 2 * min(s.took, longPause) // A writer is unlikely to rest for longer than it has worked.
	switch {
	case s.open:
		return longPause
	case s.unfinished:
		return min(max(gap, shortPause), longPause)
	case s.sealed:
		return 0
	case s.grew:
		return shortPause
	case s.took.Seconds()*copyRate < float64(s.size):
		return 0
	}
	return min(gap, shortPause)
}

// Settle waits until the file at path is finished, and probes it. A file that shows
// no sign of being written costs no wait. waiting is called all through a wait that
// a person would notice, and can end it with an error.
func Settle(ctx context.Context, path string, waiting func() error) (Info, fs.FileInfo, error) {
	var w watcher
	for began := time.Now(); ; {
		left, err := w.look(path)
		if err == nil && left > 0 && time.Since(began)+left > 2*settlePoll {
			err = waiting()
		}
		if err != nil || left <= 0 {
			return w.info, w.stat, err
		}
		select {
		case <-time.After(min(left, settlePoll)):
		case <-ctx.Done():
			return Info{}, nil, ctx.Err()
		}
	}
}

// watcher gathers the signs of one file.
type watcher struct {
	signs
	stat    fs.FileInfo
	changed time.Time // by this clock, as the file's may be another machine's
	info    Info      // zero until it is probed
}

// look returns for how much longer the file must stay unchanged. It does not keep
// the file open, so the writer may replace it.
func (w *watcher) look(path string) (time.Duration, error) {
	f, err := openRegular(path)
	if err != nil {
		return 0, err
	}
	defer f.Close()
	open := openForWriting(f)
	now, err := f.Stat()
	if err != nil {
		return 0, err
	}
	if w.stat == nil || !Unchanged(w.stat, now) {
		*w = watcher{signs: signs{grew: w.stat != nil, size: unit.Bytes(now.Size())}, stat: now, changed: time.Now()}
		if born := created(f, now); !born.IsZero() {
			w.took = max(now.ModTime().Sub(born), 0)
		}
	}
	w.open = open
	quiet := max(time.Since(w.changed), time.Since(now.ModTime()))
	if w.info.ContentType == "" && (!open || quiet >= longPause) {
		w.info = Probe(f, w.size)
		w.sealed = w.info.sealed
		w.unfinished = (open || quiet < longPause) && (w.info.Warning != "" || hasBlank(f, w.size))
	}
	if open && w.unfinished && quiet >= longPause {
		return 0, fmt.Errorf("%w (it is incomplete, and a program has it open)", ErrBeingWritten)
	}
	return w.pause() - quiet, nil
}

// Unchanged reports whether two looks show the same file, with the same size and time.
func Unchanged(a, b fs.FileInfo) bool {
	return os.SameFile(a, b) && a.Size() == b.Size() && a.ModTime().Equal(b.ModTime())
}

// hasBlank samples a file, its end included, for the zeros that preallocation leaves.
func hasBlank(f *os.File, size unit.Bytes) bool {
	var page, zeros [pageSize]byte
	for i := unit.Bytes(0); i <= blankSamples && size >= pageSize; i++ {
		if _, err := f.ReadAt(page[:], int64((size-pageSize)*i/blankSamples)); err == nil && bytes.Equal(page[:], zeros[:]) {
			return true
		}
	}
	return false
}
