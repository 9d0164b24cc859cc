package subtitle

import (
	"slices"
	"strings"
)

// parseTimed reads SRT and WebVTT, which differ little: a cue is a line of
// times and the text under it.
func parseTimed(lines []string) (doc document) {
	first := slices.IndexFunc(lines, func(line string) bool { return !isBlank(line) })
	vtt := first >= 0 && strings.HasPrefix(strings.ToUpper(strings.TrimSpace(lines[first])), "WEBVTT")
	for i := 0; i < len(lines); {
		if !isTiming(lines[i]) {
			i++
			continue
		}
		c, ok := parseTiming(lines[i])
		next := i + 1
		for next < len(lines) && !isTiming(lines[next]) {
			next++
		}
		if ok {
			text, place := markup(strings.Join(cueLines(lines[i+1:next], vtt, next < len(lines)), "\n"))
			if c.text = text; c.settings == "" {
				c.settings = place
			}
			doc.cues = append(doc.cues, c)
		} else {
			doc.skip(i + 1)
		}
		i = next
	}
	return doc
}

// cueLines returns the text among the lines from one timing line to the next.
func cueLines(lines []string, vtt, more bool) []string {
	if vtt {
		// After an empty line come comments, styles and the next cue's name.
		if end := slices.Index(lines, ""); end >= 0 {
			return lines[:end]
		}
	}
	// People leave blank lines inside SRT cues, and leave them out between cues,
	// so only the next cue's number is dropped. It may stand apart from its times.
	end := len(lines)
	for end > 0 && isBlank(lines[end-1]) {
		end--
	}
	if end > 0 && isDigits(strings.TrimSpace(lines[end-1])) {
		apart := slices.ContainsFunc(lines[:end-1], func(s string) bool { return !isBlank(s) }) && isBlank(lines[end-2])
		if more && (end == len(lines) || apart) {
			end--
		}
	}
	return lines[:end]
}

func isBlank(line string) bool { return strings.TrimSpace(line) == "" }

// cutArrow splits line around "-->", or what word processors make of it.
func cutArrow(line string) (before, after string, ok bool) {
	before, after, ok = strings.Cut(line, ">")
	trimmed := strings.TrimRight(before, "-–— ")
	return trimmed, after, ok && !isBlank(before[len(trimmed):])
}

// isTiming reports whether line is meant as a cue's times, even if mistyped.
// Text may hold an arrow too, but not between two things that look like times.
func isTiming(line string) bool {
	before, after, ok := cutArrow(line)
	if !ok {
		return false
	}
	before = strings.TrimSpace(before)
	if _, ok := parseTime(before); ok && strings.Contains(after, ":") {
		return true
	}
	return strings.Count(before, ":") >= 2 && len(before) <= 16 && isDigits(strings.TrimPrefix(before, "-")[:1])
}

func parseTiming(line string) (c cue, ok bool) {
	before, after, _ := cutArrow(line)
	fields := strings.Fields(after)
	if len(fields) == 0 {
		return c, false
	}
	if c.start, ok = parseTime(before); !ok {
		return c, false
	}
	c.end, ok = parseTime(fields[0])
	c.settings = cueSettings(fields[1:])
	return c, ok && c.end >= c.start
}

// cueSettings keeps the WebVTT settings that place a cue.
func cueSettings(fields []string) (settings string) {
	for _, setting := range fields {
		name, value, _ := strings.Cut(setting, ":")
		switch name {
		case "align", "line", "position", "size", "vertical":
			if value != "" && strings.Trim(value, "abcdefghijklmnopqrstuvwxyz0123456789%,.-") == "" {
				settings += " " + setting
			}
		}
	}
	return settings
}
