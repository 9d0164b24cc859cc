package hls

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tdht-project/tdht/internal/unit"
)

// folder is where a playlist may lead. Names in it have slashes.
type folder struct{ *os.Root }

// find returns the regular file that uri means in the playlist from. Writers differ on
// whether they escape a name, so it is tried as it stands and then as a URL.
func (f folder) find(from, uri string) (name string, size unit.Bytes, err error) {
	plain, _, _ := strings.Cut(strings.ReplaceAll(uri, `\`, "/"), "?")
	if unescaped, err := url.PathUnescape(plain); err == nil {
		plain = unescaped
	}
	problem := "is missing"
	for _, relative := range []string{uri, plain} {
		name = path.Join(path.Dir(from), relative)
		if path.IsAbs(relative) || strings.Contains(relative, "://") || !filepath.IsLocal(name) {
			problem = "is outside the playlist's folder, and is not followed"
			continue
		}
		switch info, err := f.Stat(name); {
		case errors.Is(err, fs.ErrNotExist):
		case err != nil:
			problem = fmt.Sprintf("cannot be read within the playlist's folder (%v)", errors.Unwrap(err))
		case !info.Mode().IsRegular():
			problem = "is not a regular file"
		default:
			return name, unit.Bytes(info.Size()), nil
		}
	}
	return "", 0, fmt.Errorf("%.200q %s", uri, problem)
}

// read returns the name and content of the file that uri means in the playlist from.
func (f folder) read(from, uri string, limit unit.Bytes) (name string, data []byte, err error) {
	name, _, err = f.find(from, uri)
	if err != nil {
		return "", nil, err
	}
	file, err := f.Open(name)
	if err != nil {
		return "", nil, err
	}
	defer file.Close()
	if data, err = io.ReadAll(io.LimitReader(file, int64(limit)+1)); unit.Bytes(len(data)) > limit {
		return "", nil, fmt.Errorf("%q is over %d bytes", name, limit)
	}
	return name, data, err
}

func (f folder) playlist(from, uri string) (name string, p playlist, err error) {
	name, data, err := f.read(from, uri, maxPlaylist)
	if err != nil {
		return "", p, err
	}
	if p, err = parse(data); err != nil {
		err = fmt.Errorf("%q: %w", name, err)
	}
	return name, p, err
}

// Survey returns the paths of the playlists directly in dir that no other one names.
// Owners maps the path of each file that they lead to, in subfolders too, to its playlist.
func Survey(dir string) (playlists []string, owners map[string]string) {
	root, err := os.OpenRoot(dir)
	if err != nil {
		return nil, nil
	}
	defer root.Close()
	entries, _ := os.ReadDir(dir) // Whoever publishes the folder reports this.
	f, owners := folder{root}, map[string]string{}
	for _, e := range entries {
		if ext := strings.ToLower(filepath.Ext(e.Name())); ext != ".m3u8" && ext != ".m3u" || e.Name()[0] == '.' {
			continue
		}
		name, p, err := f.playlist("", e.Name())
		if err != nil {
			continue
		}
		own := filepath.Join(dir, name)
		playlists = append(playlists, own)
		for _, file := range f.files(name, p, true) {
			if full := filepath.Join(dir, file); file != name && (owners[full] == "" || p.variants != nil) {
				owners[full] = own
			}
		}
	}
	return slices.DeleteFunc(playlists, func(p string) bool { return owners[p] != "" }), owners
}

// files returns those that p leads to and that are there. Only a top playlist names others.
func (f folder) files(from string, p playlist, top bool) (names []string) {
	var lists []string
	for _, v := range p.variants {
		lists = append(lists, v.uri)
	}
	for _, a := range p.alternatives {
		lists = append(lists, a.uri)
	}
	for i := 0; top && i < len(lists); i++ {
		if name, inner, err := f.playlist(from, lists[i]); err == nil {
			names = append(append(names, name), f.files(name, inner, false)...)
		}
	}
	seen := map[string]bool{"": true}
	for _, s := range p.segments {
		for _, uri := range []string{s.uri, s.key} {
			if seen[uri] {
				continue
			}
			seen[uri] = true
			if name, _, err := f.find(from, uri); err == nil {
				names = append(names, name)
			}
		}
	}
	return names
}
