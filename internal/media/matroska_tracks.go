package media

import (
	"cmp"
	"context"
	"strings"

	"github.com/tdht-project/tdht/internal/subtitle"
)

const (
	idTrackEntry   = 0xae
	idCodec        = 0x86
	idCodecPrivate = 0x63a2
	idLanguage     = 0x22b59c
	idLanguageTag  = 0x22b59d
	idName         = 0x536e
	idFlagDefault  = 0x88
	idFlagForced   = 0x55aa
	idVideo        = 0xe0
	idPixelWidth   = 0xb0
	idPixelHeight  = 0xba
	idAudio        = 0xe1
	idChannels     = 0x9f

	idChapters       = 0x1043a770
	idEdition        = 0x45b9
	idEditionDefault = 0x45db
	idChapter        = 0xb6
	idChapterStart   = 0x91
	idChapterHidden  = 0x98
	idChapterEnabled = 0x4598
	idChapterDisplay = 0x80
	idChapterString  = 0x85

	idAttachments = 0x1941a469
	idFileName    = 0x466e
	idFileData    = 0x465c

	subtitleTrack = 17
)

// matroskaCodecs is searched in order, by the start of a codec's id.
var matroskaCodecs = [...]struct {
	id, name string
	packing  subtitle.Packing
}{
	{id: "V_MPEG4/ISO/AVC", name: "avc1"}, {id: "V_MPEGH/ISO/HEVC", name: "hvc1"}, {id: "V_AV1", name: "av01"},
	{id: "V_MPEG4/ISO/", name: "mp4v.20"}, {id: "V_MPEG4/MS/", name: "msmpeg4"}, {id: "V_MPEG1", name: "mpeg1video"}, {id: "V_MPEG2", name: "mpeg2video"},
	{id: "A_AAC", name: "mp4a.40.2"}, {id: "A_AC3", name: "ac-3"}, {id: "A_EAC3", name: "ec-3"}, {id: "A_DTS", name: "dtsc"},
	{id: "A_TRUEHD", name: "mlpa"}, {id: "A_MPEG/L3", name: "mp3"}, {id: "A_MPEG/L", name: "mp2"}, {id: "A_PCM", name: "pcm"},
	{id: "S_HDMV/PGS", name: "pgs"},
	{"S_TEXT/UTF8", "srt", subtitle.PackedSRT}, {"S_TEXT/ASCII", "srt", subtitle.PackedSRT},
	{"S_TEXT/WEBVTT", "wvtt", subtitle.PackedSRT}, {"D_WEBVTT/", "wvtt", subtitle.PackedWebM},
	{"S_TEXT/ASS", "ass", subtitle.PackedASS}, {"S_TEXT/SSA", "ass", subtitle.PackedASS},
	{"S_ASS", "ass", subtitle.PackedASS}, {"S_SSA", "ass", subtitle.PackedASS},
}

// matroskaCodec returns a codec's name. Most ids, like A_OPUS, are that with a prefix.
func matroskaCodec(id string) (name string, packing subtitle.Packing) {
	for _, c := range matroskaCodecs {
		if strings.HasPrefix(id, c.id) {
			return c.name, c.packing
		}
	}
	return strings.ToLower(strings.ReplaceAll(id[min(2, len(id)):], "/", "-")), 0
}

func (e element) text(s *source) string { return title(string(s.bytes(e.body, e.end, maxSetup))) }

// uintOr returns the number in the child with the given id, or absent.
func (e element) uintOr(s *source, id, absent uint64) uint64 {
	if c := e.find(s, id); c.id != 0 {
		return c.uint(s)
	}
	return absent
}

func inspectMatroska(s *source, c *Contents) {
	m, err := openMatroska(s, &container{})
	if err != nil {
		return
	}
	texts := map[uint64]*matroskaText{}
	for entry := range elements(s, m.tracks) {
		if entry.id != idTrackEntry {
			continue
		}
		if t, packing := describeEntry(s, entry); t.Kind != 0 && c.add(t) && t.Kind == Subtitle && packing != 0 {
			texts[entry.find(s, idTrackNumber).uint(s)] = newMatroskaText(s, entry, c.addText(packing))
		}
	}
	m.readChapters(c)
	for file := range elements(s, m.attached) {
		if name := strings.ToLower(file.find(s, idFileName).text(s)); stem(name) == "cover" || c.cover == nil && strings.Contains(name, "cover") {
			data := file.find(s, idFileData)
			c.cover = s.bytes(data.body, data.end, maxPosterSize)
		}
	}
	c.readTexts = func(ctx context.Context) bool { return m.readTexts(ctx, texts) }
}

func describeEntry(s *source, entry element) (t stream, packing subtitle.Packing) {
	id := entry.find(s, idCodec).text(s)
	t = stream{Name: entry.find(s, idName).text(s), Default: entry.uintOr(s, idFlagDefault, 1) != 0}
	t.Codec, packing = matroskaCodec(id)
	t.Language = subtitle.Tag(cmp.Or(entry.find(s, idLanguageTag).text(s), entry.find(s, idLanguage).text(s), "eng"))
	switch entry.find(s, idTrackType).uint(s) {
	case videoTrack:
		video := entry.find(s, idVideo)
		t.Kind, t.Width, t.Height = Video, int(video.uintOr(s, idPixelWidth, 0)), int(video.uintOr(s, idPixelHeight, 0))
	case audioTrack:
		t.Kind, t.Channels = Audio, int(entry.find(s, idAudio).uintOr(s, idChannels, 1))
	case subtitleTrack:
		t.Kind = Subtitle
		return t, packing
	}
	private := entry.find(s, idCodecPrivate)
	switch setup := s.bytes(private.body, private.end, maxSetup); {
	case t.Codec == "avc1":
		t.readAVCConfig(t.Codec, setup)
	case t.Codec == "hvc1":
		t.readHEVCConfig(t.Codec, setup)
	case t.Codec == "av01":
		t.Codec = av1Name(setup)
	case family(t.Codec) == "mp4a":
		t.readAACConfig(setup)
	case id == "V_MS/VFW/FOURCC":
		t.readBitmapInfo(setup)
	case id == "A_MS/ACM":
		t.readWaveFormat(setup)
	}
	return t, packing
}

// readChapters reads the top level of the default edition.
func (m *matroska) readChapters(c *Contents) {
	var edition element
	for e := range elements(m.s, m.chapters) {
		if e.id == idEdition && (edition.id == 0 || e.uintOr(m.s, idEditionDefault, 0) != 0) {
			edition = e
		}
	}
	for e := range elements(m.s, edition) {
		if e.id == idChapter && e.uintOr(m.s, idChapterHidden, 0) == 0 && e.uintOr(m.s, idChapterEnabled, 1) != 0 {
			c.addChapter(seconds(float64(e.uintOr(m.s, idChapterStart, 0)), 1e9), e.find(m.s, idChapterDisplay).find(m.s, idChapterString).text(m.s))
		}
	}
}
