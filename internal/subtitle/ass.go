package subtitle

import (
	"slices"
	"strconv"
	"strings"
)

// isASS reports whether an ASS or SSA section begins before any SRT cue does.
func isASS(lines []string) bool {
	for _, line := range lines {
		if line = strings.TrimSpace(line); strings.EqualFold(line, "[Script Info]") || strings.EqualFold(line, "[Events]") {
			return true
		} else if isTiming(line) {
			return false
		}
	}
	return false
}

// maxColumns is well above the 23 of a style, the widest line.
const maxColumns = 64

// record is a line of comma-separated values under a Format line.
type record struct{ columns, values []string }

func (r record) get(column string) string {
	if i := slices.Index(r.columns, column); i >= 0 && i < len(r.values) {
		return strings.TrimSpace(r.values[i])
	}
	return ""
}

// assStyle is what WebVTT can express of a style.
type assStyle struct {
	style
	top bool
}

// script is the state of reading an ASS or SSA file.
type script struct {
	styles map[string]assStyle
	// align is set if styles place their lines, as override codes always do.
	align bool
}

func parseASS(lines []string, align bool) document {
	s := script{styles: map[string]assStyle{}, align: align}
	return s.read(lines)
}

// read notes the styles in lines, and returns their events.
func (s script) read(lines []string) (doc document) {
	var (
		inEvents, ssa bool
		styleColumns  []string
		eventColumns  = strings.Fields("layer start end style name marginl marginr marginv effect text")
	)
	for i, line := range lines {
		key, value, _ := strings.Cut(line, ":")
		switch key = strings.ToLower(strings.TrimSpace(key)); {
		case strings.HasPrefix(key, "["):
			inEvents, ssa = key == "[events]", key == "[v4 styles]"
		case key == "format":
			columns := strings.SplitN(strings.ToLower(strings.Join(strings.Fields(value), "")), ",", maxColumns)
			if inEvents {
				eventColumns = columns
			} else {
				styleColumns = columns
			}
		case key == "style":
			r := record{styleColumns, strings.SplitN(value, ",", maxColumns)}
			on := func(column string) bool { return strings.TrimPrefix(r.get(column), "-") == "1" }
			alignment, _ := strconv.Atoi(r.get("alignment"))
			s.styles[r.get("name")] = assStyle{style{on("bold"), on("italic"), on("underline")}, s.align && isTop(alignment, ssa)}
		case key == "dialogue":
			r := record{eventColumns, strings.SplitN(value, ",", len(eventColumns))}
			start, startOK := parseTime(r.get("start"))
			end, endOK := parseTime(r.get("end"))
			if !startOK || !endOK || end < start {
				doc.skip(i + 1)
				continue
			}
			c := cue{start: start, end: end}
			c.text, c.settings = s.text(r.get("text"), r.get("style"))
			doc.cues = append(doc.cues, c)
		}
	}
	return doc
}

var assEscapes = strings.NewReplacer(`\N`, "\n", `\n`, " ", `\h`, "\u00a0")

// isTop reads an alignment: ASS numbers them like a keypad, and SSA has 5 to 7 on top.
func isTop(alignment int, ssa bool) bool {
	if ssa {
		return alignment >= 5 && alignment <= 7
	}
	return alignment >= 7
}

// text converts the text of a Dialogue line that has the named style.
func (s script) text(line, styleName string) (text, settings string) {
	base := s.styles[strings.TrimPrefix(styleName, "*")]
	b := builder{want: base.style, base: base.style}
	for line != "" {
		plain, rest, _ := strings.Cut(line, "{")
		block, after, closed := strings.Cut(rest, "}")
		if !closed {
			plain, after = line, ""
		}
		if !b.drawing {
			b.text(assEscapes.Replace(plain))
		}
		if line = after; closed {
			b.override(block)
		}
	}
	if base.top && !b.placed {
		b.settings = onTop
	}
	return b.finish(), b.settings
}

// override applies the codes between a pair of braces that WebVTT can express.
func (b *builder) override(block string) {
	_, block, _ = strings.Cut(block, `\`) // what comes before is a comment
	for code := range strings.SplitSeq(block, `\`) {
		code = strings.TrimSpace(code)
		name := strings.TrimRight(code, "0123456789")
		n, _ := strconv.Atoi(code[len(name):])
		switch {
		case name == "b":
			b.want[bold] = n == 1 || n >= 600
		case name == "i":
			b.want[italic] = n == 1
		case name == "u":
			b.want[underline] = n == 1
		case name == "p":
			b.drawing = n > 0
		case name == "an" || name == "a":
			if b.placed = true; isTop(n, name == "a") {
				b.settings = onTop
			}
		case strings.HasPrefix(name, "r"):
			b.want = b.base
		}
	}
}
