package store

import "time"

// choreEvery costs two stats for each file that is published.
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
	s.saving.Lock()
	unsaved := len(s.unsaved) > 0
	s.saving.Unlock()
	writable := !unsaved || s.saveFolder() == nil
	for _, v := range s.Videos() {
		writable = v.flush() && writable
		s.mu.Lock()
		dirty, o := v.dirty, v.origin
		s.mu.Unlock()
		if o != nil {
			o.tend()
		}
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
