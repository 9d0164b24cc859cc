package subtitle

import (
	"strings"
	"testing"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/unicode/norm"
)

func encode(t testing.TB, name, text string) []byte {
	t.Helper()
	enc := map[string]encoding.Encoding{
		"utf-32le": utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM), "utf-32be": utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM),
		"ibm850": codePages["ibm850"], "ibm852": codePages["ibm852"],
	}[name]
	if enc == nil {
		var err error
		if enc, err = htmlindex.Get(name); err != nil {
			t.Fatal(err)
		}
	}
	data, err := enc.NewEncoder().Bytes([]byte(text))
	if err != nil {
		t.Fatalf("%q in %s: %v", text, name, err)
	}
	return data
}

func TestUnicode(t *testing.T) {
	const text = "Işık 日本語 🎬\n"
	for _, name := range []string{"utf-8", "utf-16le", "utf-16be", "utf-32le", "utf-32be"} {
		for _, bom := range []string{"", "\ufeff"} {
			vtt, notes, err := Convert(encode(t, name, bom+srtTimes+text), "ru")
			if string(vtt) != "WEBVTT\n\n"+vttTimes+text || notes != nil {
				t.Errorf("%s with mark %q: %q %q %v", name, bom, vtt, notes, err)
			}
		}
	}
	vtt, notes, _ := Convert([]byte(srtTimes+"Привет \xd0"), "ru")
	if !strings.HasSuffix(string(vtt), "Привет \ufffd\n") || len(notes) != 1 {
		t.Errorf("UTF-8 with a bad byte: %q %q", vtt, notes)
	}
}

var legacyTexts = []struct{ language, encodings, text string }{
	{"en", "windows-1252", "“It’s £5 at the café…” she said — twice."},
	{"fr", "windows-1252 iso-8859-15 macintosh", "Où êtes-vous allé ? Ça ne me plaît pas, ma sœur était déjà là."},
	{"de", "windows-1252 ibm850 macintosh", "Die Tür ist zu. Könnten Sie später über die Straße gehen?"},
	{"es", "windows-1252 ibm850", "¿Dónde está el niño? ¡Aquí! Mañana será otro día."},
	{"pt-BR", "windows-1252", "Você não está em condições de sair amanhã, é sério."},
	{"it", "windows-1252", "Perché è così? Non può più andare in città."},
	{"sv", "windows-1252", "Jag är här för att få hjälp på vägen."},
	{"nb", "windows-1252", "Vær så snill å åpne døren før vi går."},
	{"is", "windows-1252", "Það er gott að sjá þig í dag."},
	{"tr", "windows-1254", "Işığı söndür, çocuğum. İstanbul'da yağmur başladı."},
	{"pl", "windows-1250 iso-8859-2 ibm852", "Proszę, weź tę książkę. Właśnie się skończyła, może być."},
	{"cs", "windows-1250 iso-8859-2", "Děkuji, že jste přišel. Ještě není čas, můžeš počkat."},
	{"hu", "windows-1250", "Köszönöm, hogy eljöttél. Ő az első, aki időben érkezett, gyönyörű."},
	{"ro", "windows-1250", "Mulţumesc, dar ştiu că mâine plecăm în oraş."},
	{"hr", "windows-1250 iso-8859-2", "Što ćeš učiniti? Možeš doći među nas."},
	{"sr", "windows-1251", "Где ћеш да идеш? Људи су већ дошли, није важно."},
	{"ru", "windows-1251 koi8-r ibm866 iso-8859-5 x-mac-cyrillic", "Привет, как дела? Я давно тебя не видел. Что случилось?"},
	{"uk", "windows-1251 koi8-u", "Привіт, як справи? Її немає вдома, він пішов."},
	{"bg", "windows-1251", "Здравей, къде беше? Не съм те виждал отдавна."},
	{"el", "windows-1253 iso-8859-7", "Καλημέρα, τι κάνεις; Άργησες πολύ και σε περίμενα."},
	{"he", "windows-1255", "שלום, מה שלומך היום? אני לא יודע איפה הוא."},
	{"ar", "windows-1256 iso-8859-6", "مرحبا، كيف حالك اليوم؟ لا أعرف أين ذهب الولد."},
	{"th", "windows-874", "สวัสดีครับ วันนี้คุณเป็นอย่างไรบ้าง"},
	{"vi", "windows-1258", "Tôi không biê\u0301t ba\u0323n đang ơ\u0309 đâu, ngươ\u0300i ba\u0323n cu\u0309a tôi."},
	{"lt", "windows-1257", "Ačiū, aš nežinau, ką daryti. Jis išėjo į mūsų namą."},
	{"lv", "windows-1257", "Lūdzu, nāc šeit. Viņš vēl nav mājās, rīt būs."},
	{"zh", "gb18030", "你好，我不知道他在哪里。我们明天再说吧。"},
	{"zh-TW", "big5", "你好，我不知道他在哪裡。我們明天再說吧。"},
	{"ja", "shift_jis euc-jp iso-2022-jp", "こんにちは。今日はテレビを見に行きませんか？"},
	{"ko", "euc-kr", "안녕하세요. 오늘은 어디에 가고 싶습니까?"},
}

// TestLegacyCodePages reads one line in each code page: silently with its
// language named, and as an admitted guess without.
func TestLegacyCodePages(t *testing.T) {
	for _, c := range legacyTexts {
		for name := range strings.FieldsSeq(c.encodings) {
			data := encode(t, name, srtTimes+c.text)
			for _, language := range []string{c.language, ""} {
				text, note := decode(data, language)
				if text != norm.NFC.String(srtTimes+c.text) || (note != "") != (language == "" && name != "iso-2022-jp") {
					t.Errorf("%s named %q: %q, note %q", name, language, strings.TrimPrefix(text, srtTimes), note)
				}
			}
		}
	}
}

func TestLanguageIsEvidence(t *testing.T) {
	for _, c := range []struct{ language, in, want string }{
		{"tr", "\xfeu", "şu"},
		{"is", "\xfeu", "þu"},
		{"ro", "\xfeu", "ţu"},
		{"fr", "tr\xe8s", "très"},
		{"cs", "tr\xe8s", "trčs"},
		{"sk", "Uzamkn\xfa\xbb", "Uzamknúť"},
		{"cs", "\xa9koda", "Škoda"},
		{"ru", "\xe4\xe0", "да"},
		{"en", "Bj\xf8rn and Se\xf1or M\xfcller", "Bjørn and Señor Müller"},
		{"de", "Se\xf1or", "Señor"},
		// A wrong name does not turn a whole script into gibberish.
		{"en", string(encode(t, "windows-1251", "Привет, как дела? Что случилось?")), "Привет, как дела? Что случилось?"},
	} {
		if got, _ := decode([]byte(c.in), c.language); got != c.want {
			t.Errorf("%q in %s reads %q, want %q", c.in, c.language, got, c.want)
		}
	}
}
