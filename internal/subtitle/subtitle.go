// Package subtitle converts SRT, WebVTT, ASS, SSA and TTML files, in any common
// encoding, and the text tracks of containers, to UTF-8 WebVTT.
//
// It does not use go-astisub, which refuses a whole file for one mistyped time
// or an arrow in a line of text, and loses text that looks like HTML.
package subtitle

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"
)

// ErrNoCues means that there is nothing to show.
var ErrNoCues = errors.New("no SRT, WebVTT or ASS cues found in it")

// onTop is the cue setting for the top of the picture.
const onTop = " line:0"

// cue is one piece of text on screen.
type cue struct {
	start, end time.Duration
	settings   string // valid WebVTT cue settings
	text       string // valid WebVTT cue text, or "" if there is nothing to show
}

// document is what a parser finds.
type document struct {
	cues []cue
	// broken counts the cues whose times cannot be read. The first is on line firstBroken.
	broken, firstBroken int
}

func (d *document) skip(line int) {
	if d.broken++; d.broken == 1 {
		d.firstBroken = line
	}
}

// Convert returns data as WebVTT, telling the format by content. Language is a
// BCP 47 tag or "", and is evidence for the code page. The only markup in the
// result is plain WebVTT styling; all else is escaped. Notes say what was
// skipped or guessed.
func Convert(data []byte, language string) (vtt []byte, notes []string, err error) {
	if !IsTTML(data) {
		return convertLines(data, language, true)
	}
	text, note := decodeXML(data, language)
	doc, err := parseTTML(text)
	if err != nil {
		return nil, nil, err
	}
	return doc.finish(note)
}

// ConvertV1 is Convert without TTML and without the alignment of ASS styles. Video
// ids commit to its result, which therefore must never change.
func ConvertV1(data []byte, language string) (vtt []byte, notes []string, err error) {
	return convertLines(data, language, false)
}

func convertLines(data []byte, language string, align bool) (vtt []byte, notes []string, err error) {
	if len(data) == 0 {
		return nil, nil, errors.New("it is empty")
	}
	text, note := decode(data, language)
	lines := splitLines(text)
	if isASS(lines) {
		return parseASS(lines, align).finish(note)
	}
	return parseTimed(lines).finish(note)
}

// finish writes the cues that show something. note is about their encoding, or "".
func (d document) finish(note string) (vtt []byte, notes []string, err error) {
	if note != "" {
		notes = append(notes, note)
	}
	d.cues = slices.DeleteFunc(d.cues, func(c cue) bool { return c.text == "" })
	switch {
	case len(d.cues) == 0 && d.broken > 0:
		return nil, nil, fmt.Errorf("cannot read the times on line %d, nor any others", d.firstBroken)
	case len(d.cues) == 0:
		return nil, nil, ErrNoCues
	case d.broken > 0:
		notes = append(notes, fmt.Sprintf("skipped %d of its cues for unreadable times, the first on line %d", d.broken, d.firstBroken))
	}
	return write(d.cues), notes, nil
}

// splitLines accepts any line ending, and drops control characters and the
// byte order marks that joining files leaves inside.
func splitLines(text string) []string {
	for _, ending := range []string{"\r\r\n", "\r\n", "\r"} {
		text = strings.ReplaceAll(text, ending, "\n")
	}
	return strings.Split(strings.Map(func(r rune) rune {
		if r == '\ufeff' || unicode.IsControl(r) && r != '\n' && r != '\t' {
			return -1
		}
		return r
	}, text), "\n")
}

func write(cues []cue) []byte {
	slices.SortStableFunc(cues, func(a, b cue) int { return cmp.Compare(a.start, b.start) })
	out := bytes.NewBufferString("WEBVTT\n")
	// ASS files repeat a line on several layers to outline it.
	for _, c := range slices.Compact(cues) {
		fmt.Fprintf(out, "\n%s --> %s%s\n%s\n", formatTime(c.start), formatTime(c.end), c.settings, c.text)
	}
	return out.Bytes()
}

func formatTime(t time.Duration) string {
	ms := t.Milliseconds()
	return fmt.Sprintf("%02d:%02d:%02d.%03d", ms/3600000, ms/60000%60, ms/1000%60, ms%1000)
}

// parseTime reads [h:]m:s[.fraction]. A comma, or a third colon, may stand for
// the point. A negative time, which shifting a file can leave, is read as 0.
func parseTime(s string) (time.Duration, bool) {
	s, negative := strings.CutPrefix(strings.TrimSpace(s), "-")
	clock, fraction, _ := strings.Cut(strings.Replace(s, ",", ".", 1), ".")
	parts := strings.SplitN(clock, ":", 4)
	if len(parts) == 4 && fraction == "" {
		parts, fraction = parts[:3], parts[3]
	}
	if len(parts) < 2 || len(parts) > 3 || !isDigits(fraction+"0") {
		return 0, false
	}
	var t time.Duration
	for _, part := range parts {
		n, err := strconv.ParseUint(part, 10, 14)
		if err != nil {
			return 0, false
		}
		t = t*60 + time.Duration(n)*time.Second
	}
	if negative {
		return 0, true
	}
	ms, _ := strconv.Atoi((fraction + "000")[:3])
	return t + time.Duration(ms)*time.Millisecond, t < 10000*time.Hour
}

func isDigits(s string) bool { return s != "" && strings.Trim(s, "0123456789") == "" }
