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

func parseASS(lines []string) (doc document) {
	var (
		inEvents     bool
		styleColumns []string
		eventColumns = strings.Fields("layer start end style name marginl marginr marginv effect text")
		styles       = map[string]style{}
	)
	for i, line := range lines {
		key, value, _ := strings.Cut(line, ":")
		switch key = strings.ToLower(strings.TrimSpace(key)); {
		case strings.HasPrefix(key, "["):
			inEvents = key == "[events]"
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
			styles[r.get("name")] = style{on("bold"), on("italic"), on("underline")}
		case key == "dialogue":
			r := record{eventColumns, strings.SplitN(value, ",", len(eventColumns))}
			start, startOK := parseTime(r.get("start"))
			end, endOK := parseTime(r.get("end"))
			if !startOK || !endOK || end < start {
				doc.skip(i + 1)
				continue
			}
			c := cue{start: start, end: end}
			c.text, c.settings = assText(r.get("text"), styles[strings.TrimPrefix(r.get("style"), "*")])
			doc.cues = append(doc.cues, c)
		}
	}
	return doc
}

var assEscapes = strings.NewReplacer(`\N`, "\n", `\n`, " ", `\h`, "\u00a0")

// assText converts a Dialogue line's text, which starts out in the style base.
func assText(s string, base style) (text, settings string) {
	b := builder{want: base, base: base}
	for s != "" {
		plain, rest, _ := strings.Cut(s, "{")
		block, after, closed := strings.Cut(rest, "}")
		if !closed {
			plain, after = s, ""
		}
		if !b.drawing {
			b.text(assEscapes.Replace(plain))
		}
		if s = after; closed {
			b.override(block)
		}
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
		case name == "an" && n >= 7, name == "a" && n >= 5 && n <= 7:
			b.settings = " line:0"
		case strings.HasPrefix(name, "r"):
			b.want = b.base
		}
	}
}
