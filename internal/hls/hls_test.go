package hls

import (
	"bytes"
	"crypto/aes"
	"crypto/cipher"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

const (
	head   = "#EXTM3U\n#EXT-X-VERSION:3\n"
	master = head + `#EXT-X-MEDIA:TYPE=AUDIO,GROUP-ID="a",NAME="x, y",LANGUAGE="de",URI="de.m3u8"
#EXT-X-STREAM-INF:BANDWIDTH=1,CODECS="a,b"
low.m3u8
#EXT-X-STREAM-INF:BANDWIDTH=2,AUDIO="a"
high/index.m3u8
`
	key = "0123456789abcdef"
)

// folderOf writes files in a folder that has secret.ts beside it.
func folderOf(t *testing.T, files map[string]string) string {
	t.Helper()
	dir := filepath.Join(t.TempDir(), "recording")
	files["../secret.ts"] = "secret"
	for name, data := range files {
		path := filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o700); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(path, []byte(data), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}

// joined returns the tracks of index.m3u8 with "|" between them, or the error.
func joined(t *testing.T, dir string) string {
	r, err := Open(filepath.Join(dir, "index.m3u8"))
	if err != nil {
		return err.Error()
	}
	defer r.Close()
	var tracks []string
	for _, track := range append([]Track{r.Main}, r.Audio...) {
		var out bytes.Buffer
		if err := track.Copy(t.Context(), &out, ""); err != nil {
			return err.Error()
		}
		tracks = append(tracks, track.Language+out.String())
	}
	return strings.Join(append(tracks, r.Warnings...), "|")
}

func encrypted(text string, sequence byte) string {
	block, _ := aes.NewCipher([]byte(key))
	padding := aes.BlockSize - len(text)
	data := append([]byte(text), bytes.Repeat([]byte{byte(padding)}, padding)...)
	cipher.NewCBCEncrypter(block, []byte{15: sequence}).CryptBlocks(data, data)
	return string(data)
}

var playlists = map[string]string{
	head + "#EXTINF:6,\n1.ts\n#EXTINF:6,\n./2.ts?token=x\n":                                "onetwo",
	"\ufeff" + strings.ReplaceAll(head+"a%20b.ts\n50%.ts\nhigh\\1.ts", "\n", "\r\n"):       "spacepercenthigh",
	head + "#EXT-X-MAP:URI=\"2.ts\"\n#EXT-X-BYTERANGE:1@1\n1.ts\n#EXT-X-BYTERANGE:1\n1.ts": "twone",
	head + "#EXT-X-MEDIA-SEQUENCE:7\n#EXT-X-KEY:METHOD=AES-128,URI=\"key\"\nsealed.ts":     "plain",
	master: "high|detwo",
	strings.Replace(master, "high/", "gone/", 1): `one|its best variant is left out: "gone/index.m3u8" is missing`,

	head + "1.ts\n3.ts":                                           `"3.ts" is missing`,
	head + "../secret.ts":                                         "outside",
	head + "high/%2e%2e/%2e%2e/secret.ts":                         "outside",
	head + "DIR/../secret.ts":                                     "outside",
	head + "file://DIR/../secret.ts":                              "outside",
	head + "concat:1.ts|../secret.ts":                             "missing",
	head + "#EXT-X-KEY:METHOD=AES-128,URI=\"../secret.ts\"\n1.ts": "outside",
	head + "high":                                                 "not a regular file",
	head + "#EXT-X-BYTERANGE:9@1\n1.ts":                           "cut short",
	head + "#EXT-X-KEY:METHOD=SAMPLE-AES,URI=\"key\"\n":           "line 3: its encryption",
	head + "#EXT-X-STREAM-INF:BANDWIDTH=1\nindex.m3u8":            "lists playlists",
	head + strings.Repeat("1.ts\n", 5):                            "repeats",
	head:                                                          "no segments",
}

func recordingWith(t *testing.T, index string) string {
	dir := folderOf(t, map[string]string{
		"1.ts": "one", "2.ts": "two", "a b.ts": "space", "50%.ts": "percent", "key": key, "sealed.ts": encrypted("plain", 7),
		"low.m3u8": head + "1.ts", "de.m3u8": head + "2.ts", "high/index.m3u8": head + "1.ts", "high/1.ts": "high",
	})
	if err := os.WriteFile(filepath.Join(dir, "index.m3u8"), []byte(strings.ReplaceAll(index, "DIR", filepath.ToSlash(dir))), 0o600); err != nil {
		t.Fatal(err)
	}
	return dir
}

func TestOpen(t *testing.T) {
	for index, want := range playlists {
		if got := joined(t, recordingWith(t, index)); !strings.Contains(got, want) {
			t.Errorf("%q gives %q, want %q", index, got, want)
		}
	}
}

func TestALinkDoesNotLeadOutOfTheFolder(t *testing.T) {
	dir := recordingWith(t, head+"link.ts")
	if err := os.Symlink("../secret.ts", filepath.Join(dir, "link.ts")); err != nil {
		t.Skip(err)
	}
	if got := joined(t, dir); !strings.Contains(got, "cannot be read within the playlist's folder") {
		t.Errorf("got %q", got)
	}
}

func TestSurvey(t *testing.T) {
	dir := recordingWith(t, master)
	top := filepath.Join(dir, "index.m3u8")
	found, owners := Survey(dir)
	if !slices.Equal(found, []string{top}) || len(owners) != 6 || owners[filepath.Join(dir, "high", "1.ts")] != top || owners[filepath.Join(dir, "1.ts")] != top {
		t.Errorf("playlists %q, owners %q", found, owners)
	}
}

func FuzzPlaylist(f *testing.F) {
	for index := range playlists {
		f.Add([]byte(index))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		p, _ := parse(data)
		for _, s := range p.segments {
			if s.part.Start < 0 || s.part.End < s.part.Start {
				t.Fatalf("the range %v", s.part)
			}
		}
	})
}
