package media

import (
	"io/fs"
	"os"
	"sync"
	"time"
)

const (
	// crowded is the number of files from which a folder's listing is worth keeping.
	// Without that, publishing all of a folder takes time in their number squared.
	crowded = 256
	// listingLife bounds how long a change in a folder of subtitles goes unseen.
	listingLife = time.Second
	// coarsestClock is FAT's. A folder that changed more lately may change again unnoticed.
	coarsestClock = 2 * time.Second
)

// lastCrowded is the last crowded folder that was read.
var lastCrowded struct {
	sync.Mutex
	near neighbourhood
	stat fs.FileInfo
	read time.Time
}

func readNeighbourhood(dir string) (neighbourhood, error) {
	stat, err := os.Stat(dir)
	if err != nil {
		return neighbourhood{}, err
	}
	last := &lastCrowded
	last.Lock()
	near, fresh := last.near, last.near.dir == dir && time.Since(last.read) < listingLife && Unchanged(last.stat, stat)
	last.Unlock()
	if fresh {
		return near, nil
	}
	now := time.Now()
	names, err := list(dir)
	if near = neighbours(dir, names); err == nil && len(names) >= crowded && now.Sub(stat.ModTime()) > coarsestClock {
		last.Lock()
		last.near, last.stat, last.read = near, stat, now
		last.Unlock()
	}
	return near, err
}
