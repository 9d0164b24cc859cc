package store

import "time"

// choreEvery costs one stat for each file that is published in place.
const choreEvery = 5 * time.Second

// keepHouse does the chores until the store closes.
func (s *Store) keepHouse() {
	tick := time.NewTicker(choreEvery)
	defer tick.Stop()
	for {
		select {
		case <-s.ctx.Done():
			return
		case <-tick.C:
		case <-s.chores:
		}
		s.doChores()
	}
}

func (s *Store) askForChores() {
	s.chores.Send()
}

func (s *Store) doChores() {
	s.disk.closeIdle()
	writable := true
	for _, v := range s.Videos() {
		v.checkSource()
		v.recoverSource()
		writable = v.flush() && writable
		s.mu.Lock()
		dirty := v.dirty
		s.mu.Unlock()
		if dirty && v.lock() == nil {
			v.saveUsage()
			v.write.Unlock()
			v.settle()
		}
	}
	s.mu.Lock()
	s.epoch++ // A video may have ceased to be active.
	recovered := s.diskFull && writable
	s.diskFull = s.diskFull && !writable
	s.mu.Unlock()
	if recovered {
		log.Info("the disk has room again, and caching has resumed")
	}
}
