package media

import (
	"testing"
	"time"

	"github.com/tdht-project/tdht/internal/unit"
)

func TestThePauseFollowsTheEvidence(t *testing.T) {
	for name, c := range map[string]struct {
		signs
		want time.Duration
	}{
		"just copied":        {signs{size: unit.GiB, took: 4 * time.Second}, 0},
		"just encoded":       {signs{size: unit.MiB, took: time.Hour, sealed: true, grew: true}, 0},
		"small and at once":  {signs{size: 100}, 0},
		"appended to slowly": {signs{size: unit.MiB, took: time.Second}, 2 * time.Second},
		"recorded for long":  {signs{size: unit.GiB, took: time.Hour}, shortPause},
		"seen to grow":       {signs{size: unit.GiB, grew: true}, shortPause},
		"just preallocated":  {signs{size: unit.GiB, sealed: true, unfinished: true}, shortPause},
		"a long download":    {signs{size: unit.GiB, took: time.Hour, unfinished: true}, longPause},
		"still open":         {signs{size: unit.GiB, sealed: true, open: true}, longPause},
	} {
		if got := c.pause(); got != c.want {
			t.Errorf("%s: %v, want %v", name, got, c.want)
		}
	}
}
