package media

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
)

const (
	// MaxDepth is how many levels of subfolders are entered.
	MaxDepth = 32
	// maxTreeEntries bounds the files and folders that are looked at, and maxCounted those
	// that are looked at only to say how many videos were left out.
	maxTreeEntries = 100_000
	maxCounted     = 5000
)

// ErrTooMany means that a folder holds more than a Walk takes.
var ErrTooMany = errors.New("too many")

// systemFolders are kept by file servers and Windows, and hold previews and deleted files.
var systemFolders = []string{"@eadir", "#recycle", "#snapshot", "$recycle.bin", "system volume information", "lost+found", "__macosx"}

// Walk says how to look for videos in a folder and below it.
type Walk struct {
	// Recursive enters subfolders even if the folder itself holds a video.
	Recursive bool
	// MaxVideos is the most that may be found.
	MaxVideos int
	// Avoid is a folder that is not entered.
	Avoid string
	// Join lists an HLS playlist as a video, in place of its segments.
	Join bool
}

// Tree is what a Walk found. Its paths are within the folder, with "/" between names.
type Tree struct {
	// Videos are in the order of ComparePaths.
	Videos  []string
	Skipped []Skipped
	// Unentered has the subfolders that hold videos, and were left for want of Recursive.
	Unentered []Subfolder
}

// Subfolder holds that many videos, or more if the count was cut short.
type Subfolder struct {
	Name     string
	Videos   int
	CutShort bool
}

// walker is the state of one walk, or of the counting that follows it.
type walker struct {
	Walk
	root    string          // with its symbolic links resolved, as are the keys of seen
	seen    map[string]bool // folders
	entries int             // how many more may be looked at
	tree    Tree
	joined  joined
}

// Tree lists the videos in dir as Folder does. A symbolic link to a folder is followed,
// unless it leads into dir, above it, or to a folder that has been listed already.
func (w Walk) Tree(ctx context.Context, dir string) (Tree, error) {
	root, err := filepath.EvalSymlinks(dir)
	if err != nil {
		return Tree{}, fmt.Errorf("cannot read the folder: %w", err)
	}
	w.Avoid, _ = filepath.EvalSymlinks(w.Avoid) // one that is not there needs no avoiding
	top := walker{Walk: w, root: root, seen: map[string]bool{root: true}, entries: maxTreeEntries, joined: joined{}}
	subfolders, err := top.list("")
	if err != nil {
		return Tree{}, err
	}
	if w.Recursive || len(top.tree.Videos) == 0 {
		err = top.enter(ctx, root, subfolders)
		slices.SortFunc(top.tree.Videos, ComparePaths)
		return top.tree, err
	}
	counter := top
	counter.entries = maxCounted
	for _, name := range subfolders {
		counter.tree = Tree{}
		cutShort := counter.enter(ctx, root, []string{name}) != nil
		if count := len(counter.tree.Videos); count > 0 {
			top.tree.Unentered = append(top.tree.Unentered, Subfolder{name, count, cutShort})
		} else if left := counter.tree.Skipped; len(left) == 1 && left[0].Name == name {
			top.tree.Skipped = append(top.tree.Skipped, left[0])
		} else {
			top.tree.Skipped = append(top.tree.Skipped, Skipped{name, ErrFolder.Error()})
		}
	}
	return top.tree, ctx.Err()
}

// list takes in the files of one folder, and returns its subfolders.
func (w *walker) list(folder string) (subfolders []string, err error) {
	dir := filepath.Join(w.root, filepath.FromSlash(folder))
	videos, skipped, err := Folder(dir)
	if err != nil {
		return nil, err
	}
	if w.Join {
		videos, skipped = w.joined.replace(dir, videos, skipped)
	}
	for _, video := range videos {
		w.tree.Videos = append(w.tree.Videos, path.Join(folder, filepath.Base(video)))
	}
	for _, s := range skipped {
		switch name := path.Join(folder, s.Name); {
		case s.Reason != ErrFolder.Error():
			w.tree.Skipped = append(w.tree.Skipped, Skipped{name, s.Reason})
		case strings.HasPrefix(s.Name, ".") || slices.Contains(systemFolders, strings.ToLower(s.Name)):
			w.tree.Skipped = append(w.tree.Skipped, Skipped{name, "hidden"})
		default:
			subfolders = append(subfolders, name)
		}
	}
	switch w.entries -= len(videos) + len(skipped); {
	case len(w.tree.Videos) > w.MaxVideos:
		return nil, fmt.Errorf("%w videos: the limit is %d", ErrTooMany, w.MaxVideos)
	case w.entries < 0:
		return nil, fmt.Errorf("%w files and folders: the limit is %d", ErrTooMany, maxTreeEntries)
	}
	return subfolders, nil
}

// enter takes in all that is in some subfolders of the folder whose real path is parent.
func (w *walker) enter(ctx context.Context, parent string, folders []string) error {
	for _, folder := range folders {
		if w.entries < 0 {
			return ErrTooMany
		}
		var subfolders []string
		resolved, err := w.admit(parent, folder)
		if err == nil {
			subfolders, err = w.list(folder)
		}
		if err != nil && !errors.Is(err, ErrTooMany) {
			w.tree.Skipped = append(w.tree.Skipped, Skipped{folder, reason(err)})
			continue
		}
		if err = cmp.Or(err, ctx.Err()); err == nil {
			err = w.enter(ctx, resolved, subfolders)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// admit returns the real path of a folder, or the reason not to enter it.
func (w *walker) admit(parent, folder string) (resolved string, err error) {
	entry := filepath.Join(parent, path.Base(folder))
	resolved, err = filepath.EvalSymlinks(entry)
	switch linked := resolved != entry; {
	case err != nil:
		return "", err
	case linked && (within(resolved, w.root) || within(resolved, parent)):
		return "", errors.New("a link that loops back to a folder above it")
	case linked && within(w.root, resolved), w.seen[resolved]:
		return "", errors.New("a link to a folder that is here under another name")
	case resolved == w.Avoid || linked && w.Avoid != "" && within(w.Avoid, resolved):
		return "", errors.New("the node's data folder")
	case strings.Count(folder, "/") >= MaxDepth:
		return "", fmt.Errorf("over %d folders deep", MaxDepth)
	}
	w.seen[resolved] = true
	return resolved, nil
}

// within reports whether inner is the folder outer, or lies below it.
func within(outer, inner string) bool {
	const separator = string(os.PathSeparator)
	return strings.HasPrefix(inner+separator, strings.TrimSuffix(outer, separator)+separator)
}

// ComparePaths gives the playing order of paths with "/" between names: natural order,
// with a folder's own files before its subfolders.
func ComparePaths(a, b string) int {
	for {
		nameA, restA, deeperA := strings.Cut(a, "/")
		nameB, restB, deeperB := strings.Cut(b, "/")
		switch {
		case deeperA && !deeperB:
			return 1
		case deeperB && !deeperA:
			return -1
		case !deeperA:
			return cmp.Or(compareNatural(fold(stem(nameA)), fold(stem(nameB))), cmp.Compare(nameA, nameB))
		case nameA != nameB:
			return cmp.Or(compareNatural(fold(nameA), fold(nameB)), cmp.Compare(nameA, nameB))
		}
		a, b = restA, restB
	}
}
