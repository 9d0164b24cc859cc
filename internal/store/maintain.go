package store

import "time"

// maintainEvery costs two stats for each file that is published.
const maintainEvery = 5 * time.Second

func (s *Store) maintainUntilClosed() {
	tick := time.NewTicker(maintainEvery)
	defer tick.Stop()
	for {
		select {
		case <-s.ctx.Done():
			return
		case <-tick.C:
		case <-s.maintainNow:
		}
		s.maintain()
	}
}

// maintain frees what is idle, writes what could not be written or could wait, and
// checks the published files.
func (s *Store) maintain() {
	s.disk.closeIdle()
	s.recent.expire()
	s.saving.Lock()
	unsaved := len(s.unsaved) > 0
	s.saving.Unlock()
	writable := !unsaved || s.saveFolder() == nil
	for _, v := range s.videos.all() {
		writable = s.overflow.flush(v) && writable
		if o := v.origin.Load(); o != nil {
			o.check()
		}
		if v.catalogue.now().dirty && v.dir.locked(v.catalogue.saveUsage) == nil {
			v.account.measure()
		}
	}
	s.cache.epoch.Add(1) // A video may have ceased to be active.
	if writable && s.cache.diskFull.Swap(false) {
		log.Info("the disk has room again, and caching has resumed")
	}
}
