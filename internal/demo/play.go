package demo

import (
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"sync"
	"time"

	"lukechampine.com/blake3"

	"github.com/tdht-project/tdht/node"
)

const (
	// arrivalGap spaces the viewers out, as people who get a link are.
	arrivalGap = 150 * time.Millisecond
	// patience is how long a viewer waits for its next bytes.
	patience = time.Minute
)

// Play starts that many viewers, one after another, and waits until each has
// read the whole video. It returns how many read exactly what was published,
// and why the others did not. progress is never called concurrently.
func (s *Swarm) Play(ctx context.Context, viewers int, progress func(done, total int64)) (verified int, err error) {
	var mu sync.Mutex
	var done int64
	read := func(n int) {
		mu.Lock()
		defer mu.Unlock()
		done += int64(n)
		progress(done, int64(viewers)*s.Video.Size)
	}
	errs := make([]error, viewers)
	var watching sync.WaitGroup
	for i := range viewers {
		name := fmt.Sprintf("viewer %d", i+1)
		n, err := s.add(ctx, name)
		if err != nil {
			errs[i] = err
			continue
		}
		watching.Go(func() {
			if err := s.watch(ctx, n, read); err != nil {
				errs[i] = fmt.Errorf("%s: %w", name, err)
			}
		})
		select {
		case <-ctx.Done():
		case <-time.After(arrivalGap):
		}
	}
	watching.Wait()
	for _, failure := range errs {
		if failure == nil {
			verified++
		} else if err == nil {
			err = failure
		}
	}
	return verified, err
}

func (s *Swarm) watch(ctx context.Context, n *node.Node, read func(int)) error {
	video, err := n.Open(ctx, s.Video.Link)
	if err != nil {
		return err
	}
	defer video.Close()
	defer s.Describe() // notes the suppliers while they are still partners
	hash, buf := blake3.New(32, nil), make([]byte, 256<<10)
	for err == nil {
		var got int
		waiting, cancel := context.WithTimeout(ctx, patience)
		got, err = video.ReadContext(waiting, buf)
		cancel()
		_, _ = hash.Write(buf[:got])
		read(got)
	}
	if !errors.Is(err, io.EOF) {
		return err
	}
	if hex.EncodeToString(hash.Sum(nil)) != s.Video.Hash {
		return errors.New("read other bytes than were published; please report this as a bug")
	}
	return nil
}
