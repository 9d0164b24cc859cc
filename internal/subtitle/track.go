package subtitle

import (
	"bytes"
	"encoding/binary"
	"iter"
	"strings"
	"time"

	"golang.org/x/text/encoding/unicode"
)

// Packing is how a container stores the cues of a text track.
type Packing int

// The packings. The zero value is none that can be read.
const (
	PackedSRT    Packing = iota + 1 // Matroska: the cue's text, of SRT or WebVTT
	PackedASS                       // Matroska: a Dialogue line without its times
	PackedWebM                      // a line with the cue's id, one with its settings, and the text
	PackedTx3g                      // MP4: 3GPP TS 26.245
	PackedWebVTT                    // MP4: ISO/IEC 14496-30
	PackedTTML                      // MP4: a whole document
)

// Packet is one block or sample of a text track.
type Packet struct {
	// An End that is not after Start is unknown.
	Start, End time.Duration
	Data       []byte
}

// Track is a text track as its container has it.
type Track struct {
	Packing Packing
	// Header has the styles of ASS.
	Header  []byte
	Packets []Packet
}

// Convert returns the track as WebVTT, as the function Convert does a file.
func (t Track) Convert(language string) (vtt []byte, notes []string, err error) {
	var doc document
	texts, note := t.texts(language)
	styles := script{styles: map[string]assStyle{}, align: true}
	styles.read(splitLines(strings.ToValidUTF8(string(t.Header), "\ufffd")))
	// MP4 repeats a cue in every sample that it spans.
	last := map[cue]int{}
	for i, p := range t.Packets {
		for c := range t.cues(p, texts[i], styles) {
			if c.end <= c.start {
				c.end = forever
			}
			same := cue{text: c.text, settings: c.settings}
			if j, ok := last[same]; ok && t.Packing >= PackedWebVTT && c.start >= doc.cues[j].start && c.start <= doc.cues[j].end {
				doc.cues[j].end = max(doc.cues[j].end, c.end)
			} else if c.start = max(c.start, 0); c.end > 0 && c.start < forever-linger {
				last[same], doc.cues = len(doc.cues), append(doc.cues, c)
			}
		}
	}
	closeCues(doc.cues)
	return doc.finish(note)
}

// texts returns each packet of Matroska as UTF-8. They ought to be that already, but
// some writers copy an SRT file's code page, which is best guessed from them all.
func (t Track) texts(language string) (texts []string, note string) {
	const separator = "\x1e"
	texts = make([]string, len(t.Packets))
	if t.Packing > PackedWebM {
		return texts, ""
	}
	var all []byte
	for _, p := range t.Packets {
		data := bytes.ReplaceAll(bytes.ReplaceAll(p.Data, []byte{0}, nil), []byte(separator), nil)
		all = append(append(all, data...), "\n"+separator...)
	}
	text, note := decode(all, language)
	for i, text := range strings.SplitN(text, separator, len(texts)) {
		texts[i] = strings.Join(splitLines(text), "\n")
	}
	return texts, note
}

// cues yields the cues of one packet.
func (t Track) cues(p Packet, text string, styles script) iter.Seq[cue] {
	return func(yield func(cue) bool) {
		c := cue{start: p.Start, end: p.End}
		switch t.Packing {
		case PackedSRT:
			c.text, c.settings = markup(text)
		case PackedASS:
			const style, line = 2, 8 // among ReadOrder, Layer, Style, Name, three margins, Effect, Text
			if fields := strings.SplitN(text, ",", line+1); len(fields) > line {
				c.text, c.settings = styles.text(fields[line], strings.TrimSpace(fields[style]))
			}
		case PackedWebM:
			if lines := strings.SplitN(text, "\n", 3); len(lines) == 3 {
				c.text, _ = markup(lines[2])
				c.settings = cueSettings(strings.Fields(lines[1]))
			}
		case PackedTx3g:
			c.text = tx3gText(p.Data)
		case PackedWebVTT:
			for kind, body := range boxes(p.Data) {
				if c.text, c.settings = wvttCue(body); kind == "vttc" && !yield(c) {
					return
				}
			}
			return
		case PackedTTML:
			text, _ := decodeXML(p.Data, "")
			doc, _ := parseTTML(text) // a sample may be empty
			for _, c := range doc.cues {
				if !yield(c) {
					return
				}
			}
			return
		}
		yield(c)
	}
}

// boxes yields the type and body of each MP4 box in b.
func boxes(b []byte) iter.Seq2[string, []byte] {
	return func(yield func(string, []byte) bool) {
		for len(b) >= 8 {
			size := binary.BigEndian.Uint32(b)
			if size < 8 || uint64(size) > uint64(len(b)) || !yield(string(b[4:8]), b[8:size]) {
				return
			}
			b = b[size:]
		}
	}
}

func wvttCue(vttc []byte) (text, settings string) {
	for kind, body := range boxes(vttc) {
		switch kind {
		case "payl":
			text, _ = markup(strings.Join(splitLines(string(body)), "\n"))
		case "sttg":
			settings = cueSettings(strings.Fields(string(body)))
		}
	}
	return text, settings
}

// SampleText returns the plain text of an MP4 text sample, and the boxes after it.
func SampleText(sample []byte) (text string, rest []byte) {
	if len(sample) < 2 {
		return "", nil
	}
	end := min(2+int(binary.BigEndian.Uint16(sample)), len(sample))
	data := sample[2:end]
	if bytes.HasPrefix(data, []byte("\xfe\xff")) || bytes.HasPrefix(data, []byte("\xff\xfe")) {
		return decodeWith(unicode.UTF16(unicode.BigEndian, unicode.UseBOM), data), sample[end:]
	}
	return strings.ToValidUTF8(string(data), "\ufffd"), sample[end:]
}

func tx3gText(sample []byte) string {
	const record = 12 // first and last character, font, face, size, colour
	text, rest := SampleText(sample)
	var runs []byte
	for kind, body := range boxes(rest) {
		if kind == "styl" && len(body) >= 2 {
			runs = body[2:]
		}
	}
	var b builder
	for i, r := range []rune(text) {
		for len(runs) >= record && int(binary.BigEndian.Uint16(runs[2:])) <= i {
			runs = runs[record:]
		}
		if b.want = (style{}); len(runs) >= record && int(binary.BigEndian.Uint16(runs)) <= i {
			b.want = style{runs[6]&1 != 0, runs[6]&2 != 0, runs[6]&4 != 0}
		}
		if r == '\r' {
			r = '\n'
		}
		b.text(string(r))
	}
	return b.finish()
}
