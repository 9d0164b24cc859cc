package store

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/gofrs/flock"
	"github.com/libp2p/go-libp2p/core/crypto"
)

// version is that of the whole folder, rows and entries included.
const version = 1

// Names in the data folder.
const (
	versionFile = "version"
	lockFile    = "lock"
	pidFile     = "pid"
	videosDir   = "videos"
	stateDir    = "state"
	damagedDir  = "damaged"
	withheldDir = "withheld"
	tmpDir      = "incomplete" // emptied by Open
)

var identityFiles = []string{"identity.key", "identity.spare"}

// LockedError says that another node has the folder open.
type LockedError struct {
	Dir string
	PID int // 0 if unknown
}

func (e *LockedError) Error() string {
	holder := "another node"
	if e.PID != 0 {
		holder += fmt.Sprintf(" (process %d)", e.PID)
	}
	return fmt.Sprintf("%s is in use by %s; stop it, or choose another folder with Config.Dir", e.Dir, holder)
}

// claimFolder checks the version before it writes anything, then takes the lock.
func (s *Store) claimFolder() error {
	found := readNumber(filepath.Join(s.dir, versionFile))
	if found > version {
		return fmt.Errorf("%s was written by a newer tdht (format %d, this one reads %d); upgrade, or choose another folder with Config.Dir", s.dir, found, version)
	}
	unusable := func(err error) error {
		return fmt.Errorf("cannot use the data folder: %w; choose another with Config.Dir", err)
	}
	if err := os.MkdirAll(s.dir, 0o700); err != nil {
		return unusable(err)
	}
	s.lock = flock.New(filepath.Join(s.dir, lockFile))
	if ok, err := s.lock.TryLock(); err != nil {
		return unusable(err)
	} else if !ok {
		return &LockedError{s.dir, readNumber(filepath.Join(s.dir, pidFile))}
	}
	// A node must start on a full disk, and the pid only improves a message.
	_ = os.WriteFile(filepath.Join(s.dir, pidFile), fmt.Appendln(nil, os.Getpid()), 0o600)
	if found != version {
		s.unsaved[filepath.Join(s.dir, versionFile)] = fmt.Appendln(nil, version)
	}
	leftovers, _ := os.ReadDir(filepath.Join(s.dir, tmpDir))
	for _, e := range leftovers {
		_ = os.RemoveAll(filepath.Join(s.dir, tmpDir, e.Name())) // tried again at the next start
	}
	return nil
}

// saveFolder writes what the folder lacks of its subfolders, version and key. On a
// full disk it is tried again, and nothing is published until it succeeds.
func (s *Store) saveFolder() error {
	s.saving.Lock()
	defer s.saving.Unlock()
	for _, name := range []string{videosDir, stateDir, tmpDir} {
		if err := os.MkdirAll(filepath.Join(s.dir, name), 0o700); err != nil {
			return unwritable(err)
		}
	}
	for path, data := range s.unsaved {
		if err := s.disk.replace(path, data, true); err != nil {
			return unwritable(err)
		}
		delete(s.unsaved, path)
	}
	return nil
}

// readNumber returns the number that a file starts with, or 0.
func readNumber(path string) int {
	raw, _ := readSmall(path)
	first, _, _ := bytes.Cut(raw, []byte("\n"))
	n, _ := strconv.Atoi(string(bytes.TrimSpace(first)))
	return n
}

// loadIdentity reads either copy of the key and repairs the other. It makes a new
// key only if there never was one: links and listings depend on it.
func (s *Store) loadIdentity() (key crypto.PrivKey, err error) {
	var bad []string
	var cause error
	for _, name := range identityFiles {
		path := filepath.Join(s.dir, name)
		raw, err := readSealed(path)
		var found crypto.PrivKey
		if err == nil {
			found, err = crypto.UnmarshalPrivateKey(raw)
		}
		if err != nil {
			bad = append(bad, path)
			if !errors.Is(err, fs.ErrNotExist) {
				cause = err
			}
		} else if key == nil {
			key = found
		}
	}
	fresh := key == nil
	if fresh && cause != nil {
		return nil, fmt.Errorf("cannot read the node's key in %s: %w; restore identity.key from a backup, or delete identity.* to become a new peer", s.dir, cause)
	}
	if fresh {
		if key, _, err = crypto.GenerateEd25519Key(nil); err != nil {
			return nil, err
		}
	}
	raw, err := crypto.MarshalPrivateKey(key)
	if err != nil {
		return nil, err
	}
	for _, path := range bad {
		s.setAside(path)
		if fresh {
			s.unsaved[path] = checksummed(raw)
		} else {
			_ = s.disk.replace(path, checksummed(raw), true) // The other copy serves meanwhile.
		}
	}
	return key, nil
}

// setAside moves a damaged file or folder, if it exists, to where it can be examined.
func (s *Store) setAside(path string) {
	if !exists(path) {
		return
	}
	name := strings.ReplaceAll(strings.TrimPrefix(path, s.dir+string(filepath.Separator)), string(filepath.Separator), "-")
	to := filepath.Join(s.dir, damagedDir, fmt.Sprintf("%s.%d", name, time.Now().UnixNano()))
	if err := errors.Join(os.MkdirAll(filepath.Dir(to), 0o700), s.disk.rename(path, to)); err != nil {
		log.Errorf("%s is damaged and cannot be set aside: %v", path, err)
		return
	}
	log.Warnf("%s is damaged; it was set aside as %s", path, to)
}

// LoadState returns what SaveState saved under name, or nil if there is nothing.
func (s *Store) LoadState(name string) ([]byte, error) {
	data, err := os.ReadFile(filepath.Join(s.dir, stateDir, name))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	return data, err
}

// SaveState replaces a small file of another package's, all at once.
func (s *Store) SaveState(name string, data []byte) error {
	if s.ctx.Err() != nil {
		return ErrClosed
	}
	if !filepath.IsLocal(name) || filepath.Base(name) != name {
		return fmt.Errorf("%q is not a plain file name", name)
	}
	s.saving.Lock()
	defer s.saving.Unlock()
	return s.disk.replace(filepath.Join(s.dir, stateDir, name), data, false)
}
