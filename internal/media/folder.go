package media

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/tdht-project/tdht/internal/hls"
	"github.com/tdht-project/tdht/internal/unit"
)

// Reasons why a path is no file to read.
var (
	ErrFolder     = errors.New("a folder")
	ErrNotRegular = errors.New("not a regular file")
)

// The remedies for an HLS recording, and for what is Unplayable.
const (
	JoinAdvice    = "PublishOptions.JoinHLS makes one video of it"
	ConvertAdvice = "Node.Convert adds a version that they all play"
)

// Skipped is an entry of a folder that is not shared.
type Skipped struct{ Name, Reason string }

// Folder returns the paths of the videos and audio recordings directly in dir,
// known by content, in natural order. Every other entry is skipped, except the
// subtitles and posters that belong to one of them. Finding none is no error.
func Folder(dir string) (videos []string, skipped []Skipped, err error) {
	names, err := list(dir)
	if err != nil {
		return nil, nil, fmt.Errorf("cannot read the folder: %w", err)
	}
	var shared []string
	for _, name := range names {
		if err := checkVideo(filepath.Join(dir, name)); err != nil {
			skipped = append(skipped, Skipped{name, reason(err)})
		} else if strings.HasPrefix(name, ".") {
			skipped = append(skipped, Skipped{name, "hidden"})
		} else {
			videos, shared = append(videos, filepath.Join(dir, name)), append(shared, name)
		}
	}
	return videos, neighbours(dir, names).unclaimed(shared, skipped), nil
}

// unclaimed returns skipped without what belongs to videos. A folder of subtitles that
// some video draws on gives way to those of its files that none does.
func (n neighbourhood) unclaimed(videos []string, skipped []Skipped) []Skipped {
	claimed, drawnOn := map[string]bool{}, map[string]bool{}
	for _, name := range videos {
		subtitles, posters := n.of(name)
		further, _ := n.further(name, subtitles)
		for _, c := range slices.Concat(subtitles, further, posters[:min(1, len(posters))]) {
			claimed[c.name] = true
			if folder, _, ok := strings.Cut(c.name, "/"); ok {
				drawnOn[folder] = true
			}
		}
	}
	for folder := range drawnOn {
		claimed[folder] = !holdsVideo(filepath.Join(n.dir, folder))
	}
	for _, s := range n.spare() {
		if folder, _, ok := strings.Cut(s.name, "/"); ok && claimed[folder] {
			skipped = append(skipped, Skipped{s.name, "its name matches no video"})
		}
	}
	return slices.DeleteFunc(skipped, func(s Skipped) bool { return claimed[s.Name] })
}

// holdsVideo passes over VobSub files, which are MPEG streams with no video.
func holdsVideo(dir string) bool {
	names, _ := list(dir)
	return slices.ContainsFunc(names, func(name string) bool {
		return !strings.EqualFold(filepath.Ext(name), ".sub") && inContainer(filepath.Join(dir, name))
	})
}

// list returns the names in dir in natural order.
func list(dir string) ([]string, error) {
	entries, err := os.ReadDir(dir)
	type entry struct{ name, folded string }
	sorted := make([]entry, len(entries))
	for i, e := range entries {
		sorted[i] = entry{e.Name(), fold(stem(e.Name()))}
	}
	slices.SortStableFunc(sorted, func(a, b entry) int { return compareNatural(a.folded, b.folded) })
	names := make([]string, len(sorted))
	for i, e := range sorted {
		names[i] = e.name
	}
	return names, err
}

// checkVideo says why the file at path is not in a known format.
func checkVideo(path string) error {
	switch start, err := readStart(path, sniffLen); {
	case err != nil:
		return err
	case len(start) == 0:
		return errors.New("empty")
	case hls.IsPlaylist(start):
		return errors.New("an HLS playlist: " + JoinAdvice)
	case identify(start) == nil:
		return errors.New("not a video")
	}
	return nil
}

// inContainer is checkVideo without bare audio.
func inContainer(path string) bool {
	start, err := readStart(path, sniffLen)
	return err == nil && isContainer(start)
}

func readStart(path string, n unit.Bytes) ([]byte, error) {
	f, err := openRegular(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	return io.ReadAll(io.LimitReader(f, int64(n)))
}

// openRegular looks before it opens, because opening a pipe would block.
func openRegular(path string) (*os.File, error) {
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return nil, err
	case info.IsDir():
		return nil, ErrFolder
	case !info.Mode().IsRegular():
		return nil, ErrNotRegular
	}
	return os.Open(path)
}

// reason returns the text of err without the path that the caller names anyway.
func reason(err error) string {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return pathErr.Err.Error()
	}
	return err.Error()
}

// fold removes what differs between spellings of one name: letter case, and
// the way accents are stored. Going through upper case unites the Turkish i's.
func fold(name string) string { return strings.ToLower(strings.ToUpper(norm.NFC.String(name))) }

func stem(name string) string { return strings.TrimSuffix(name, filepath.Ext(name)) }

// compareNatural orders runs of digits by their value, so ep2 precedes ep10.
func compareNatural(a, b string) int {
	const digits = "0123456789"
	for a != "" && b != "" {
		restA, restB := strings.TrimLeft(a, digits), strings.TrimLeft(b, digits)
		order := cmp.Compare(a[0], b[0])
		if len(restA) < len(a) && len(restB) < len(b) {
			x, y := strings.TrimLeft(a[:len(a)-len(restA)], "0"), strings.TrimLeft(b[:len(b)-len(restB)], "0")
			order = cmp.Or(cmp.Compare(len(x), len(y)), cmp.Compare(x, y))
		} else {
			restA, restB = a[1:], b[1:]
		}
		if order != 0 {
			return order
		}
		a, b = restA, restB
	}
	return cmp.Compare(len(a), len(b))
}
