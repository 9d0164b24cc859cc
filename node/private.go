package node

import (
	"context"
	"fmt"
	"strconv"
	"time"

	"github.com/tdht-project/tdht/internal/manifest"
	"github.com/tdht-project/tdht/internal/seal"
	"github.com/tdht-project/tdht/internal/store"
	"github.com/tdht-project/tdht/internal/transfer"
	"github.com/tdht-project/tdht/internal/unit"
	"github.com/tdht-project/tdht/streaming"
)

// unlock gives v the key that its link has, or else the one that its parent names.
func (f *family) unlock(v *store.Video, key seal.Key) error {
	if key.Known() {
		return v.Unlock(key)
	}
	if v.Manifest().Locked() {
		for _, key := range f.inheritedKeys(v.Manifest().ID) {
			_ = v.Unlock(key) // A wrong one leaves it locked.
		}
	}
	return nil
}

// inheritedKeys returns the keys that a video's parents here give for it.
func (f *family) inheritedKeys(id manifest.ID) (keys []seal.Key) {
	for _, parent := range f.parents(id) {
		key, x := parent.Listing().PartKey(id), f.index(parent.Manifest().ID)
		if i, ok := x.place[id]; ok {
			key = x.Members[i].Key
		}
		if key.Known() {
			keys = append(keys, key)
		}
	}
	return keys
}

// keyOf returns the key of a stored video, if it has one.
func (f *family) keyOf(id manifest.ID) seal.Key {
	if v, ok := f.store.Video(id); ok {
		return v.Manifest().Key
	}
	return seal.Key{}
}

// joinPlain is join for those who will read the video, and so need its key.
func (n *Node) joinPlain(ctx context.Context, link string, expect bool) (_ *transfer.Swarm, leave func(), err error) {
	if l, err := manifest.ParseLink(link); err == nil && l.Private && !l.Key.Known() && !n.family.keyOf(l.ID).Known() && n.family.inheritedKeys(l.ID) == nil {
		return nil, nil, ErrNoKey // no peer could help
	}
	swarm, leave, err := n.join(ctx, link, expect)
	if err == nil && swarm.Video().Manifest().Locked() {
		leave()
		return nil, nil, ErrNoKey
	}
	return swarm, leave, err
}

// decrypted is a video's plain bytes.
type decrypted struct {
	streaming.Source
	stream *seal.Stream
}

func (d decrypted) Fetch(ctx context.Context, p []byte, off int64) (int, error) {
	n, err := d.Source.Fetch(ctx, p, off)
	d.stream.XOR(p[:n], unit.Bytes(off))
	return n, err
}

// OpenSealed reads a video that the node knows as peers see it, so a private one stays
// encrypted and needs no key. It is for passing that on to a page that decrypts by itself.
// file is empty for the video, "manifest", "listing", or an attachment's number from 0.
func (n *Node) OpenSealed(ctx context.Context, link, file string) (*streaming.Reader, error) {
	v, err := n.stored(link)
	if err != nil {
		return nil, err
	}
	m := v.Manifest()
	i, err := strconv.Atoi(file)
	switch {
	case file == "manifest":
		return streaming.NewReader(inMemory(m.Bytes())), nil
	case file == "listing":
		return streaming.NewReader(inMemory(v.Listing().Bytes())), nil
	case file != "" && (err != nil || i < 0 || i >= len(m.Attachments)):
		return nil, kindError{ErrUnknown, fmt.Errorf("the video has no file %.20q", file)}
	}
	swarm, leave, err := n.join(ctx, link, false)
	if err != nil {
		return nil, err
	}
	if file == "" {
		return streaming.NewReader(swarm.NewCursor(false, leave)), nil
	}
	defer leave()
	data, err := swarm.Attachment(ctx, i)
	if err != nil {
		return nil, err
	}
	return streaming.NewReader(inMemory(data)), nil
}

// inMemory is a streaming.Source that has nothing to wait for.
type inMemory []byte

func (m inMemory) Size() int64                      { return int64(len(m)) }
func (inMemory) SetPlayhead(time.Duration, float64) {}
func (inMemory) Close() error                       { return nil }

func (m inMemory) Fetch(_ context.Context, p []byte, off int64) (int, error) {
	return copy(p, m[off:]), nil
}

// twinWarnings says if the file of m is also published here the other way.
func (ed *editor) twinWarnings(m *manifest.Manifest) []string {
	for _, v := range ed.store.Videos() {
		twin := v.Manifest()
		if twin.Private == m.Private || twin.Hash != m.Hash || isPart(v) || v.State() != store.Origin {
			continue
		}
		public := m
		if m.Private {
			public = twin
		}
		return []string{fmt.Sprintf("%s: this file is published both privately and publicly; anyone can watch video %s until it is removed", m.Name, public.ID)}
	}
	return nil
}
