package network

import (
	"testing"
	"time"
)

func TestOnlyASteadyLightFlowIsCoalesced(t *testing.T) {
	for name, c := range map[string]struct {
		gap       time.Duration
		first     byte
		sent      int64
		hurry     bool
		coalesced bool
	}{
		"steady":         {gap: 2 * time.Millisecond, coalesced: true},
		"sparse":         {gap: 50 * time.Millisecond},
		"fast":           {gap: 50 * time.Microsecond},
		"sending fast":   {gap: 2 * time.Millisecond, sent: 64 << 10},
		"in a handshake": {gap: 2 * time.Millisecond, first: 0xc0},
		"in a hurry":     {gap: 2 * time.Millisecond, hurry: true},
	} {
		pace, now, packet := coalescer{prompt: &prompt{}}, time.Now(), make([]byte, 1200)
		packet[0] = c.first
		for end := now.Add(time.Second); now.Before(end); now = now.Add(c.gap) {
			pace.got(now, packet)
			pace.bytes.Add(c.sent)
		}
		if pace.emptied = now; c.hurry {
			pace.prompt.begin(now)
		}
		if wait := pace.wait(now); (wait > 0) != c.coalesced || wait > readGap {
			t.Errorf("%s: the next read waits %v", name, wait)
		}
	}
}

func TestSlowHandshakesPutOtherWaysOff(t *testing.T) {
	var h handshakes
	h.took(50 * time.Millisecond)
	if got := h.patience(tcpDelay); got != tcpDelay {
		t.Errorf("after a quick handshake, TCP waits %v", got)
	}
	for range 20 {
		h.took(time.Second)
	}
	if got := h.patience(tcpDelay); got < 2*time.Second || got > maxPatience {
		t.Errorf("after slow handshakes, TCP waits %v", got)
	}
}
