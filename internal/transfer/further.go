package transfer

import (
	"context"
	"errors"
	"io"
	"sync"
	"time"

	"github.com/tdht-project/tdht/internal/wire"
)

// setPaths opens further paths to the supplier, or gives up the newest. It needs s.mu.
func (l *link) setPaths(further int) {
	for len(l.further) < further {
		unwanted := make(chan struct{})
		l.further = append(l.further, unwanted)
		l.s.e.spawn(func() { l.runFurther(unwanted) })
	}
	for _, unwanted := range l.further[further:] {
		close(unwanted)
	}
	l.further = l.further[:further]
}

// runFurther takes pieces from a further path until the supplier has closed it.
// One that cannot be opened costs nothing, but one that breaks ends the link:
// what was on it would be missed by both ends.
func (l *link) runFurther(unwanted <-chan struct{}) {
	ctx, cancel := context.WithCancel(l.ctx)
	st, err := l.s.e.open(ctx, l.peer, l.s.e.cfg.Transport.OpenFurther)
	if err != nil {
		cancel()
		return
	}
	_ = st.SetReadDeadline(time.Time{})
	var writer sync.WaitGroup
	writer.Go(func() {
		_ = st.send(wire.AppendControl(nil, &wire.Ask{Hello: &wire.Hello{Video: l.s.id[:], Further: true}}), false)
		select {
		case <-unwanted:
			_ = st.send(wire.AppendControl(nil, &wire.Ask{}), false)
		case <-ctx.Done():
		}
	})
	if err := l.readFrames(l.s.stored(), wire.NewReader(st)); !errors.Is(err, io.EOF) {
		l.stop(err)
	}
	cancel()
	writer.Wait()
}
