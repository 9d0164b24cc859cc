package config

import (
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	logging "github.com/ipfs/go-log/v2"
	"golang.org/x/text/encoding/unicode"

	"github.com/tdht-project/tdht/internal/unit"
	"github.com/tdht-project/tdht/node"
)

func checkParser[T comparable](t *testing.T, parse func(string) (T, error), good map[string]T, bad ...string) {
	t.Helper()
	for text, want := range good {
		if got, err := parse(text); err != nil || got != want {
			t.Errorf("%q gives %v, %v; want %v", text, got, err, want)
		}
	}
	for _, text := range bad {
		if got, err := parse(text); err == nil {
			t.Errorf("%q gives %v; want an error", text, got)
		}
	}
}

func TestSizes(t *testing.T) {
	checkParser(t, ParseSize, map[string]unit.Bytes{"2GiB": 2 << 30, "500 MB": 500e6, "1.5gb": 15e8, "500\u00a0mb": 500e6, "0": 0, "4096": 4096},
		"", "lots", "-1GB", "1,5GB", "2GiB/s", "9EiB")
}

func TestRates(t *testing.T) {
	checkParser(t, ParseRate, map[string]unit.Rate{
		"2MB/s": 2e6, "10Mbit": 1.25e6, "10 Mbit/s": 1.25e6, "10Mbps": 1.25e6, "10MBps": 1e7, "512KiB": 512 << 10, "800kbit": 1e5, "1bit": 1, "None": 0,
	}, "", "fast", "-2MB/s", "Mbit", "2MB/h")
}

func TestTimes(t *testing.T) {
	const s = time.Second
	checkParser(t, ParseTime, map[string]time.Duration{
		"90s": 90 * s, "1m30s": 90 * s, "1:30": 90 * s, "90": 90 * s, "1M 30S": 90 * s, "2 min": 120 * s, "1:02:03": 3723 * s, "0:01.5": 3 * s / 2, "0": 0,
	}, "", "soon", "-5s", "1:60", "1:2:3:4", "1:", "99999999999999")
}

func load(t *testing.T, text string, args ...string) (Settings, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), FileName)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	var s Settings
	flags := s.Flags()
	if err := flags.Parse(args); err != nil {
		t.Fatal(err)
	}
	err := Load(path, flags)
	return s, err
}

const sample = `# café
listen = ["/ip4/127.0.0.1/tcp/4001",
          "/ip4/127.0.0.1/udp/4001/quic-v1"]
http = 8080
cache-size = "500 MB"
upload-limit = "10Mbit"
no-share = true
prefetch = 0
read-ahead = "1:30"
origin-policy = "Generous"
max-peers = 20
web = 8081
web-url = "https://video.example/tv/"
`

func TestFileReadsAlikeHoweverItIsSaved(t *testing.T) {
	want := Settings{HTTP: "127.0.0.1:8080", Web: ":8081", WebURL: "https://video.example/tv", Node: node.Config{
		Listen: []string{"/ip4/127.0.0.1/tcp/4001", "/ip4/127.0.0.1/udp/4001/quic-v1"}, CacheSize: 500e6,
		UploadLimit: 1.25e6, NoShare: true, Prefetch: -1, ReadAhead: 90 * time.Second, OriginPolicy: node.OriginGenerous, MaxPeers: 20,
	}}
	crlf := strings.ReplaceAll(sample, "\n", "\r\n")
	utf16 := func(order unicode.Endianness, bom unicode.BOMPolicy) string {
		text, _ := unicode.UTF16(order, bom).NewEncoder().String(crlf)
		return text
	}
	for name, text := range map[string]string{
		"clean":          sample,
		"BOM and CRLF":   "\ufeff" + crlf,
		"CR":             strings.ReplaceAll(sample, "\n", "\r"),
		"UTF-16LE":       utf16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16BE":       utf16(unicode.BigEndian, unicode.UseBOM),
		"UTF-16, no BOM": utf16(unicode.LittleEndian, unicode.IgnoreBOM),
		"Windows-1252":   strings.Replace(sample, "é", "\xe9", 1),
		"key spelling":   strings.Replace(sample, "cache-size", "Cache_Size", 1),
		"curly quotes":   strings.Replace(sample, `"500 MB"`, "“500 MB”", 1),
	} {
		if got, err := load(t, text); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v, %v", name, got, err)
		}
	}
}

func TestFlagsWin(t *testing.T) {
	s, err := load(t, sample, "--listen", "/p2p-circuit", "--no-share=false", "--cache-size", "1GB")
	if n := s.Node; err != nil || !reflect.DeepEqual(n.Listen, []string{"/p2p-circuit"}) || n.NoShare || n.CacheSize != 1e9 || n.UploadLimit != 1.25e6 {
		t.Fatalf("got %+v, %v", s, err)
	}
}

func TestErrorsNameKeyAndLine(t *testing.T) {
	for text, want := range map[string]string{
		"cache-sise = '1GB'":                   `line 3: unknown key "cache-sise"`,
		"cache-size = 'lots'":                  `line 3: cache-size: bad value "lots"; write a size`,
		"cache-size = 20":                      `line 3: cache-size: bad value "20"`,
		"cache-size = 2GiB":                    `line 3: cannot read "cache-size = 2GiB"`,
		"cache-size = ['1GB']":                 `line 3: cache-size: takes one value`,
		"no-share = 'maybe'":                   `line 3: no-share: bad value "maybe"; write true or false`,
		"bootstrap = ['/ip4/127.0.0.1/tcp/1']": `line 3: bootstrap: bad value`,
		"mdns = false":                         `line 3: mdns is already set on line 2`,
		"max-peers = 7":                        `line 3: max-peers: bad value "7"; write a whole number of at least 8`,
		"web-url = 'video.example'":            `line 3: web-url: bad value "video.example"; write a URL`,
		"[node]":                               `line 3: unknown section "node"`,
		"http = 'localhost":                    `line 3: cannot read`,
		"listen = [":                           `line 3: cannot read`,
		"log-level = 'loud'":                   `line 3: log-level: bad value "loud"`,
	} {
		// A bad value is named even when a flag overrides it.
		_, err := load(t, "# settings\r\nmdns = true\r\n"+text+"\r\n", "--cache-size", "1GB")
		if err == nil || !strings.Contains(err.Error(), FileName+", "+want) {
			t.Errorf("%s: got %v; want %s", text, err, want)
		}
	}
}

func TestLogLevels(t *testing.T) {
	logging.Logger("tdht/loud")
	logging.Logger("tdht/other")
	logging.Logger("library")
	s, err := load(t, `log-level = "Loud=debug, swarm2=info"`)
	if err == nil {
		err = s.LogLevels.OverWarnings().Apply()
	}
	if err != nil {
		t.Fatal(err)
	}
	levels := logging.SubsystemLevelNames()
	for name, want := range map[string]string{"tdht/loud": "debug", "tdht/other": "warn", "swarm2": "info", "library": "error"} {
		if levels[name] != want {
			t.Errorf("%s logs at %q; want %s", name, levels[name], want)
		}
	}
}

func FuzzFile(f *testing.F) {
	for _, seed := range []string{sample, "\xff\xfea\x00=\x001\x00", "a.b = {c = 1}\n[[d]]", "listen = [[", "\n\n="} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if err := parse(data, new(Settings).Flags()); err != nil && (!strings.HasPrefix(err.Error(), "line ") || strings.Contains(err.Error(), "\n")) {
			t.Fatalf("the error is not one line that names a line: %q", err)
		}
	})
}

func FuzzQuantities(f *testing.F) {
	for _, seed := range []string{"2GiB", "10Mbit/s", "1:02:03.5", "1e99"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		size, _ := ParseSize(text)
		rate, _ := ParseRate(text)
		length, _ := ParseTime(text)
		if size < 0 || rate < 0 || length < 0 {
			t.Fatalf("%q gives %v, %v, %v", text, size, rate, length)
		}
	})
}
