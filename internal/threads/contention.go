package threads

import (
	"fmt"
	"os"
	"sync"
	"time"
)

const (
	// readEvery is the least time between reads of the scheduler's figures.
	readEvery = time.Second
	// The processor counts as full for fullFor after it last was, or each lull would
	// bring all the shed work back at once.
	fullFor = 10 * time.Second
)

var contention meter

// Contended reports whether the process has lately spent longer waiting for a processor
// than running on one. It is false unless Govern runs.
func Contended() bool { return contention.full(time.Now(), readTurns) }

type meter struct {
	mu        sync.Mutex
	on        bool
	was       turns
	at, until time.Time
}

func (m *meter) watch(on bool) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.on, m.at, m.until = on, time.Now(), time.Time{}
}

func (m *meter) full(now time.Time, read func() turns) bool {
	m.mu.Lock()
	defer m.mu.Unlock()
	// While the answer is settled for some seconds yet, reading would only add to the load.
	if m.on && now.Sub(m.at) >= readEvery && m.until.Sub(now) < fullFor/2 {
		is := read()
		if is.waited-m.was.waited > is.ran-m.was.ran {
			m.until = now.Add(fullFor)
		}
		m.was, m.at = is, now
	}
	return now.Before(m.until)
}

// turns is how long the process's threads have run, and have waited to.
type turns struct{ ran, waited time.Duration }

// readTurns returns zeros if the kernel keeps no such figures.
func readTurns() (total turns) {
	for _, id := range threadIDs() {
		var t turns
		text, _ := os.ReadFile("/proc/self/task/" + id + "/schedstat")
		if _, err := fmt.Sscan(string(text), &t.ran, &t.waited); err == nil {
			total.ran, total.waited = total.ran+t.ran, total.waited+t.waited
		}
	}
	return total
}

func threadIDs() (ids []string) {
	tasks, _ := os.ReadDir("/proc/self/task")
	for _, task := range tasks {
		ids = append(ids, task.Name())
	}
	return ids
}
