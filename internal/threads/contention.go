package threads

import (
	"fmt"
	"os"
	"sync"
	"time"
)

// readEvery is the least time between reads of the scheduler's figures.
const readEvery = time.Second

var contention meter

// Contended reports whether the process has lately spent longer waiting for a processor
// than running on one. It is false unless Govern runs.
func Contended() bool { return contention.read() }

type meter struct {
	mu       sync.Mutex
	on, full bool
	was      turns
	at       time.Time
}

func (m *meter) watch(on bool) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.on, m.full, m.at = on, false, time.Now()
}

func (m *meter) read() bool {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.on && time.Since(m.at) >= readEvery {
		is := readTurns()
		m.full, m.was, m.at = is.waited-m.was.waited > is.ran-m.was.ran, is, time.Now()
	}
	return m.full
}

// turns is how long the process's threads have run, and have waited to.
type turns struct{ ran, waited time.Duration }

// readTurns returns zeros if the kernel keeps no such figures.
func readTurns() (total turns) {
	tasks, _ := os.ReadDir("/proc/self/task")
	for _, task := range tasks {
		var t turns
		text, _ := os.ReadFile("/proc/self/task/" + task.Name() + "/schedstat")
		if _, err := fmt.Sscan(string(text), &t.ran, &t.waited); err == nil {
			total.ran, total.waited = total.ran+t.ran, total.waited+t.waited
		}
	}
	return total
}
