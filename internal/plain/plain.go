// Package plain makes other people's text safe to show or to use as a name.
package plain

import (
	"path/filepath"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Line returns s as one line that cannot steer a terminal, a playlist or the
// direction of the text around it. What could do so becomes a space.
func Line(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.In(r, unicode.Cc, unicode.Zl, unicode.Zp, unicode.Bidi_Control) {
			return ' '
		}
		return r
	}, s)
}

// maxName is the longest file name, in bytes, on common file systems.
const maxName = 255

// FileName returns name as one visible entry of a folder on the system goos,
// or "video" if nothing of it is left.
func FileName(name, goos string) string {
	forbidden := `/\`
	if goos == "windows" {
		forbidden = `/\:*?"<>|`
	}
	name = strings.Map(func(r rune) rune {
		if strings.ContainsRune(forbidden, r) {
			return '_'
		}
		return r
	}, Line(name))
	name = strings.TrimRight(strings.TrimLeft(name, ". "), ". ")
	if name == "" {
		return "video"
	}
	if goos == "windows" && isDevice(name) {
		name = "_" + name
	}
	return Shorten(name, maxName)
}

// Path returns a path with "/" between names as names that FileName allows: those of up
// to depth folders, and then the file's. Joined to a folder, they never lead out of it.
func Path(path, goos string, depth int) (names []string) {
	given := strings.Split(path, "/")
	for _, folder := range given[:len(given)-1] {
		if strings.Trim(folder, ". ") != "" && len(names) < depth {
			names = append(names, FileName(folder, goos))
		}
	}
	return append(names, FileName(given[len(given)-1], goos))
}

func isDevice(name string) bool {
	stem, _, _ := strings.Cut(strings.ToUpper(name), ".")
	return slices.Contains([]string{"CON", "PRN", "AUX", "NUL", "COM", "LPT", "CONIN$", "CONOUT$"}, strings.TrimRight(stem, "0123456789 "))
}

// Shorten cuts a file name to at most n bytes, keeping a short extension.
func Shorten(name string, n int) string {
	if len(name) <= n {
		return name
	}
	ext := filepath.Ext(name)
	if len(ext) > n/4 {
		ext = ""
	}
	end := n - len(ext)
	for end > 0 && !utf8.RuneStart(name[end]) {
		end--
	}
	return name[:end] + ext
}
