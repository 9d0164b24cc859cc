package node

import (
	"testing"
	"testing/iotest"
	"time"
)

func TestReaderConforms(t *testing.T) {
	origin, viewer := testNode(t, Config{}), testNode(t, Config{})
	for _, size := range []int{1, 4095, 4096, 4097, 300_000} {
		v, data := publishNoise(t, origin, 1, size, time.Minute)
		r, err := viewer.Open(t.Context(), v.Link)
		if err != nil {
			t.Fatal(err)
		}
		if err := iotest.TestReader(r, data); err != nil {
			t.Errorf("%d bytes: %.200v", size, err)
		}
		_ = r.Close()
	}
}

func TestViewersSupplyEachOther(t *testing.T) {
	origin, first, second := testNode(t, Config{}), testNode(t, Config{}), testNode(t, Config{})
	v, data := publishNoise(t, origin, 1, 20<<20, 10*time.Minute)
	readAt(t, first, v.Link, 0, data)
	readAt(t, second, v.Link, 0, data)
	if got := second.Status().Bytes; got.FromOrigin > int64(len(data))/10 {
		t.Errorf("the second viewer's traffic is %+v", got)
	}
}
