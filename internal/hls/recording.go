package hls

import (
	"cmp"
	"context"
	"crypto/aes"
	"crypto/cipher"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"

	"github.com/tdht-project/tdht/internal/unit"
)

const (
	// maxRepeats bounds a track's size by that of its files, or a short playlist that
	// names one file again and again could fill the disk.
	maxRepeats = 4
	// maxEncrypted bounds a segment that is decrypted in memory.
	maxEncrypted = 256 * unit.MiB
)

// Recording is the best variant of a playlist whose files are all there.
type Recording struct {
	// Main has the picture, if there is one, and perhaps sound.
	Main Track
	// Audio and Subtitles are the tracks that are stored apart, the default one first.
	Audio, Subtitles []Track
	// Warnings name the tracks that are left out.
	Warnings []string

	folder folder
}

// Track is the segments of one media playlist.
type Track struct {
	// Language is as the playlist has it.
	Language string
	// Discontinuous says that its time stamps start anew somewhere.
	Discontinuous bool
	Size          unit.Bytes

	folder   folder
	playlist string
	segments []segment // with names for URIs, and with parts
}

// Open reads the playlist at path. The caller closes the result.
func Open(path string) (*Recording, error) {
	root, err := os.OpenRoot(filepath.Dir(path))
	if err != nil {
		return nil, err
	}
	r := &Recording{folder: folder{root}}
	if err := r.load(filepath.Base(path)); err != nil {
		return nil, errors.Join(err, r.Close())
	}
	return r, nil
}

// Close releases the folder.
func (r *Recording) Close() error { return r.folder.Close() }

func (r *Recording) load(top string) error {
	_, p, err := r.folder.playlist("", top)
	if err != nil {
		return err
	}
	if p.variants == nil {
		r.Main, err = r.folder.track("", top)
		return err
	}
	slices.SortStableFunc(p.variants, func(a, b variant) int { return cmp.Compare(b.bandwidth, a.bandwidth) })
	var first error
	for _, v := range p.variants {
		if r.Main, err = r.folder.track(top, v.uri); err == nil {
			if first != nil {
				r.Warnings = append(r.Warnings, fmt.Sprintf("its best variant is left out: %v", first))
			}
			r.Audio = r.alternatives(top, p, "AUDIO", v.audio)
			r.Subtitles = r.alternatives(top, p, "SUBTITLES", v.subtitles)
			return nil
		}
		first = cmp.Or(first, err)
	}
	return first
}

func (r *Recording) alternatives(top string, p playlist, kind, group string) (tracks []Track) {
	for _, a := range p.alternatives {
		if a.kind != kind || a.group != group || a.uri == "" {
			continue
		}
		t, err := r.folder.track(top, a.uri)
		switch t.Language = a.language; {
		case err != nil:
			r.Warnings = append(r.Warnings, fmt.Sprintf("one of its tracks is left out: %v", err))
		case t.playlist == r.Main.playlist:
		case a.isDefault:
			tracks = slices.Insert(tracks, 0, t)
		default:
			tracks = append(tracks, t)
		}
	}
	return tracks
}

// track reads a media playlist, and finds all its files.
func (f folder) track(from, uri string) (Track, error) {
	name, p, err := f.playlist(from, uri)
	if err != nil {
		return Track{}, err
	}
	if p.variants != nil {
		return Track{}, fmt.Errorf("%q lists playlists, where segments are expected", name)
	}
	var total, stored unit.Bytes
	seen := map[string]bool{}
	for i := range p.segments {
		s := &p.segments[i]
		var size unit.Bytes
		if s.uri, size, err = f.find(name, s.uri); err == nil && s.key != "" {
			_, _, err = f.find(name, s.key)
		}
		if err != nil {
			return Track{}, err
		}
		if s.part.End = cmp.Or(s.part.End, size); s.part.End > size || size == 0 {
			return Track{}, fmt.Errorf("%q is cut short", s.uri)
		}
		if total += s.part.End - s.part.Start; !seen[s.uri] {
			seen[s.uri], stored = true, stored+size
		}
	}
	if total > maxRepeats*stored {
		return Track{}, fmt.Errorf("%q repeats its segments more than %d times", name, maxRepeats)
	}
	return Track{Discontinuous: p.discontinuous, Size: total, folder: f, playlist: name, segments: p.segments}, nil
}

// Copy writes the segments to w, decrypted, with separator after each.
func (t Track) Copy(ctx context.Context, w io.Writer, separator string) error {
	for _, s := range t.segments {
		if err := cmp.Or(ctx.Err(), t.copySegment(w, s)); err != nil {
			return err
		}
		if _, err := io.WriteString(w, separator); err != nil {
			return err
		}
	}
	return nil
}

func (t Track) copySegment(w io.Writer, s segment) error {
	f, err := t.folder.Open(s.uri)
	if err != nil {
		return err
	}
	defer f.Close()
	size := s.part.End - s.part.Start
	content := io.NewSectionReader(f, int64(s.part.Start), int64(size))
	if s.key == "" {
		_, err = io.CopyN(w, content, int64(size))
		return err
	}
	_, key, err := t.folder.read(t.playlist, s.key, aes.BlockSize)
	if err != nil {
		return err
	}
	wrong := fmt.Errorf("%q cannot be decrypted with the key %q", s.uri, s.key)
	block, err := aes.NewCipher(key)
	if err != nil || size%aes.BlockSize != 0 || size > maxEncrypted {
		return wrong
	}
	data := make([]byte, size)
	if _, err := io.ReadFull(content, data); err != nil {
		return err
	}
	cipher.NewCBCDecrypter(block, s.iv[:]).CryptBlocks(data, data)
	padding := int(data[size-1])
	if padding == 0 || padding > aes.BlockSize {
		return wrong
	}
	_, err = w.Write(data[:len(data)-padding])
	return err
}
