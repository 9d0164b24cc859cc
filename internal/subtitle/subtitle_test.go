package subtitle

import (
	"regexp"
	"strings"
	"testing"
	"unicode/utf8"
)

const (
	srtTimes = "00:00:01,000 --> 00:00:02,500\n"
	vttTimes = "00:00:01.000 --> 00:00:02.500\n"
	assStart = "[Script Info]\n[V4+ Styles]\nFormat: Name, Bold, Italic\nStyle: Thought,0,-1\n[Events]\nFormat: Layer, Start, End, Style, Text\n"
)

var conversions = []struct{ name, in, want, note string }{
	{"plain", "1\n" + srtTimes + "One\nTwo\n\n2\n100:00:03,000 --> 100:00:04,000\n3\n",
		vttTimes + "One\nTwo\n\n100:00:03.000 --> 100:00:04.000\n3\n", ""},
	{"old Mac line ends", "1\r00:00:01,000 --> 00:00:02,500\rOne\r\x1a", vttTimes + "One\n", ""},
	{"loose times", " 0:0:1-->00:00:02.5  X1:1 X2:2 \nOne", vttTimes + "One\n", ""},
	{"dash for arrow", "00:00:01:000 —> 00:00:02:500\nOne", vttTimes + "One\n", ""},
	{"negative time", "-00:00:01,000 --> 00:00:02,500\nOne", "00:00:00.000 --> 00:00:02.500\nOne\n", ""},
	{"no blank lines, out of order", "1\n00:00:03,000 --> 00:00:04,000\nTwo\n2\n" + srtTimes + "One",
		vttTimes + "One\n\n00:00:03.000 --> 00:00:04.000\nTwo\n", ""},
	{"double spaced", "1\n\n" + srtTimes + "\nOne\n\nTwo\n\n\n2\n\n00:00:03,000 --> 00:00:04,000\n\n1984\n\n00:00:05,000 --> 00:00:06,000\n",
		vttTimes + "One\nTwo\n\n00:00:03.000 --> 00:00:04.000\n1984\n", ""},
	{"one bad time", "1\n" + srtTimes + "One\n\n2\n00:00:0x,000 --> 00:00:04,000\nTwo\n", vttTimes + "One\n", "line 6"},
	{"styling", srtTimes + `{\an8}<I>a <font color="red">b</font><b></i>c`, "00:00:01.000 --> 00:00:02.500 line:0\n<i>a b</i><b>c</b>\n", ""},
	{"text stays text", srtTimes + "<script>x</script> <img src=x onerror=y> a<b and c>d --> R&D &lt;3 {sighs}\x1b[2J<b onclick=z>!",
		vttTimes + "&lt;script&gt;x&lt;/script&gt; &lt;img src=x onerror=y&gt; a&lt;b and c&gt;d --&gt; R&amp;D &lt;3 {sighs}[2J<b>!</b>\n", ""},
	{"entities cannot end a cue", srtTimes + "a&#10;&#10;00:05.000 --&gt; 00:06.000", vttTimes + "a\n00:05.000 --&gt; 00:06.000\n", ""},
	{"WebVTT", "WEBVTT - title\n\nSTYLE\n::cue { background: url(x) }\n\nfirst\n00:01.000 --> 00:02.500 align:left region:r\n<v Ann>One <00:02.000><c.red>two</c>\n\nNOTE end\n",
		"00:00:01.000 --> 00:00:02.500 align:left\nOne two\n", ""},
	{"ASS", assStart + "Comment: 0,0:00:00.00,0:00:09.00,Default,no\n" +
		`Dialogue: 0,0:00:01.00,0:00:02.50,Thought,{\pos(1,2)\blur3}One, {\i0}<two>\N\N{note}{\b1}three{\r}!` + "\n" +
		`Dialogue: 0,0:00:01.00,0:00:02.50,Default,{\p1}m 0 0 l 9 9{\p0}` + "\nDialogue: broken",
		vttTimes + "<i>One,</i> &lt;two&gt;\n<b>three</b><i>!</i>\n", "line 10"},
	{"SSA with no format", "[events]\nDialogue: Marked=0,0:00:01.00,0:00:02.50,*Default,,0,0,0,,One {", vttTimes + "One {\n", ""},
}

func TestConvert(t *testing.T) {
	for _, c := range conversions {
		vtt, notes, err := Convert([]byte(c.in), "")
		if want := "WEBVTT\n\n" + c.want; err != nil || string(vtt) != want {
			t.Errorf("%s: error %v\n got %q\nwant %q", c.name, err, vtt, want)
		}
		if got := strings.Join(notes, "\n"); !strings.Contains(got, c.note) || (got == "") != (c.note == "") {
			t.Errorf("%s: notes %q, want %q", c.name, notes, c.note)
		}
	}
}

func TestUnreadable(t *testing.T) {
	for in, want := range map[string]string{
		"":                              "empty",
		"WEBVTT\n":                      "no SRT",
		"<html>Not found</html>":        "no SRT",
		"\x89PNG\r\n\x1a\n\x00\x00\xff": "no SRT",
		"1\n00:00:05,000 --> 00:00:04,000\nBackwards": "line 2",
	} {
		if _, _, err := Convert([]byte(in), ""); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v, want %q", in, err, want)
		}
	}
}

func TestLanguage(t *testing.T) {
	for label, want := range map[string]string{
		"tr": "tr", "TUR": "tr", "Turkish": "tr", "ger": "de", "deu": "de", "fre": "fr", "iw": "he", "sw": "sw",
		"pt_br": "pt-BR", "zh-hant": "zh-Hant", "chs": "zh-Hans", "es-419": "es-419", "sr-latn": "sr-Latn",
		"forced.en": "en", "en.hi": "en", "en-sdh": "en", "en_forced": "en", "sdh.eng": "en", "english (cc)": "en",
		"": "", "2": "", "sdh": "", "cc": "", "new": "", "forced": "", "und": "", "x-foo": "", "1080p": "",
	} {
		if got := Language(label); got != want {
			t.Errorf("Language(%q) = %q, want %q", label, got, want)
		}
	}
}

// safeVTT matches cues whose only markup is b, i and u.
var safeVTT = regexp.MustCompile(`^WEBVTT\n(\n[0-9:.]+ --> [0-9:.]+( [a-z]+:[-a-z0-9%,.]+)*\n(([^<>&\x00-\x1f]|&(amp|lt|gt);|</?[biu]>)+\n)+)+$`)

func FuzzConvert(f *testing.F) {
	for _, c := range conversions {
		f.Add([]byte(c.in), "")
	}
	f.Add([]byte(srtTimes+"I\xfe\xfdk"), "tr")
	f.Add(encode(f, "utf-16le", srtTimes+"日本"), "ja")
	f.Fuzz(func(t *testing.T, data []byte, label string) {
		vtt, _, err := Convert(data, Language(label))
		if err != nil {
			return
		}
		if !utf8.Valid(vtt) || !safeVTT.Match(vtt) {
			t.Fatalf("unsafe: %q", vtt)
		}
		if _, notes, err := Convert(vtt, ""); err != nil || notes != nil {
			t.Fatalf("reading %q again: %v %q", vtt, err, notes)
		}
	})
}
