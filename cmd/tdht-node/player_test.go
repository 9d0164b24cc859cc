package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/tdht-project/tdht/internal/api"
	"github.com/tdht-project/tdht/internal/clip"
)

// hears waits until the player's loudest pitch is about hz.
func (b *browser) hears(hz int) {
	b.t.Helper()
	b.script(`if (!window.ear) {
		const sound = new AudioContext();
		window.ear = sound.createMediaElementSource(video).connect(new AnalyserNode(sound, { smoothingTimeConstant: 0 }));
		ear.connect(sound.destination);
		window.pitch = () => {
			const bins = new Float32Array(ear.frequencyBinCount);
			ear.getFloatFrequencyData(bins);
			return bins.indexOf(Math.max(...bins)) * sound.sampleRate / ear.fftSize;
		};
	}`)
	b.until(fmt.Sprintf("Math.abs(pitch() - %d) < 40", hz))
}

const menusStill = `[$("media-settings-menu"), ...document.querySelectorAll("media-chrome-menu")].every((m) => m.getAnimations().length + m.container.getAnimations().length === 0)`

// choose picks a setting with the mouse.
func (b *browser) choose(menu, label string) {
	b.t.Helper()
	item := fmt.Sprintf(`[...$("#%s-menu").items].find((item) => item.text.includes(%q))`, menu, label)
	b.until(`$("#` + menu + `-row:defined").slot === "" && ` + item)
	if open, _ := evaluate[bool](b, `!$("media-settings-menu").hidden`); !open {
		b.click("media-settings-menu-button")
	}
	b.until(`!$("media-settings-menu").hidden && ` + menusStill)
	b.click("#" + menu + "-row")
	b.until(`!$("#` + menu + `-menu").hidden && ` + menusStill)
	value, err := evaluate[string](b, item+".value")
	must(b.t, err)
	b.click(fmt.Sprintf(`#%s-menu [value=%q]`, menu, value))
	b.until(menusStill)
}

// copied clicks a button, and returns what that copies.
func (b *browser) copied(selector string) string {
	b.t.Helper()
	b.script(`window.copied = ""; navigator.clipboard.writeText = async (text) => { window.copied = text; }`)
	b.click(selector)
	b.until(`window.copied`)
	text, err := evaluate[string](b, `window.copied`)
	must(b.t, err)
	return text
}

func subtitle(text string) []byte { return []byte("1\n00:00:00,000 --> 00:00:20,000\n" + text + "\n") }

func shows(text string) string {
	return fmt.Sprintf(`[...video.textTracks].find((track) => track.mode === "showing").activeCues[0].text.includes(%q)`, text)
}

// bilingual makes the clip a film with two chapters. Its English sounds at 440 Hz, and its French at 880.
func bilingual(t *testing.T, soundCodec string) string {
	dir := t.TempDir()
	const chapters = ";FFMETADATA1\n[CHAPTER]\nTIMEBASE=1/1\nSTART=0\nEND=8\ntitle=Opening\n[CHAPTER]\nTIMEBASE=1/1\nSTART=8\nEND=20\ntitle=<b>The chase</b>\n"
	film := filepath.Join(dir, "Film.mkv")
	ffmpeg(t, append([]string{
		"-i", writeFile(t, dir, "clip", clip.MP4), "-i", writeFile(t, dir, "en", subtitle("Hello")), "-i", writeFile(t, dir, "fr", subtitle("Bonjour")), "-i", writeFile(t, dir, "chapters", []byte(chapters)),
	}, append(strings.Fields(`-f lavfi -i sine=440:d=20:r=32000 -f lavfi -i sine=880:d=20:r=32000 -map 0:v -map 4 -map 5 -map 1 -map 2 -map_chapters 3 -t 20 -c copy -b:a 48k -c:a `+soundCodec+`
		-metadata:s:a:0 language=eng -metadata:s:a:1 language=fra -metadata:s:s:0 language=eng -metadata:s:s:1 language=fra`), film)...)...)
	return film
}

func TestPlayerOffersWhatIsInAFilm(t *testing.T) {
	t.Parallel()
	film, b := bilingual(t, "aac"), newBrowser(t)
	origin, viewer := newMachine(t).start(), newMachine(t).start()
	v := ask[api.Video](origin, "publish", film)
	b.open(ask[api.Playing](viewer, "play", v.Link).Page)
	b.until(playing + ` && ` + shows("Hello"))
	b.hears(440)
	// Hidden controls are left behind, and catch up when they are shown.
	b.until(`video.currentTime - $("media-time-display").mediaCurrentTime > 1`)
	b.script(`video.pause()`)
	b.until(`Math.abs(video.currentTime - $("media-time-display").mediaCurrentTime) < 0.01`)
	b.choose("subtitles", "French")
	b.until(shows("Bonjour"))
	b.choose("speed", "1.5")
	b.choose("chapters", "<b>The chase</b>")
	b.until(`video.currentTime === 8 && !video.seeking && $("media-time-range").mediaChaptersCues[1].text === "<b>The chase</b>"`)
	b.choose("sound", "French")
	b.until(`video.currentTime === 8 && video.readyState > 2 && video.paused && video.playbackRate === 1.5 && $("#quality-row").slot !== ""`)
	b.click("media-settings-menu-button")
	b.until(`!$("media-settings-menu").hidden && ` + menusStill)
	b.looksRight("watch-settings")
	b.click("media-settings-menu-button")
	link := b.copied("#copy-time")
	if !strings.HasSuffix(link, "?t=8") {
		t.Errorf("the link at this time is %s", link)
	}
	b.click("#big-play")
	b.hears(880)
	b.click("media-pip-button")
	b.until(`document.pictureInPictureElement === video`)

	// The link's time outranks the remembered place, and the languages are remembered.
	b.script(`video.currentTime = 15`)
	b.until(`!video.seeking`)
	b.open(viewer.library())
	b.script(fmt.Sprintf(`$("#link").value = %q`, link))
	b.click("#play")
	b.until(playing + ` && Math.abs(video.played.start(0) - 8) < 0.2 && ` + shows("Bonjour"))
	b.hears(880)
}

func TestASilentFilmIsExplainedAndConverted(t *testing.T) {
	t.Parallel()
	film, b := bilingual(t, "ac3"), newBrowser(t)
	origin, viewer := newMachine(t).start(), newMachine(t).start()
	v := ask[api.Video](origin, "publish", film)
	const explained = playing + ` && $("#fault").innerText.includes("cannot play this film's sound (AC-3)")`
	b.open(ask[api.Playing](viewer, "play", v.Link).Page)
	b.until(explained + ` && $("#fault").innerText.includes("--convert") && $("#fault-action").hidden`)
	b.looksRight("watch-silent")

	b.open(strings.Replace(ask[api.Playing](origin, "play", v.ID).Page, "#", "?t=6#", 1))
	b.until(explained + ` && $("#fault-action").innerText === "Convert"`)
	b.script(`video.pause(); window.place = video.currentTime;
		new MutationObserver(() => { window.sawBar ||= !$("#conversion-bar").hidden; }).observe($("#conversion-bar"), { attributes: true })`)
	b.looksRight("watch-convert")
	b.click("#fault-action")
	b.until(`window.sawBar && $("#fault").hidden && $("#sound-row").slot === "" && Math.abs(video.currentTime - place) < 0.1 && video.paused`)
	b.script(`video.play()`)
	b.hears(440)
}

func TestACollectionIsSharedFromThePageAndPlaysInOrder(t *testing.T) {
	t.Parallel()
	b, show := newBrowser(t), filepath.Join(t.TempDir(), "The Show")
	for _, dir := range []string{"Season 1/Subs", "Season 2"} {
		must(t, os.MkdirAll(filepath.Join(show, dir), 0o700))
	}
	for _, name := range []string{"Season 1/S01E02 Café.mp4", "Season 1/S01E10 Rain.mp4", "Season 2/S02E01 Home.mp4"} {
		writeFile(t, show, name, clip.MP4)
	}
	writeFile(t, show, "Season 1/Subs/S01E10 Rain.en.srt", subtitle("It is raining"))
	origin, viewer := newMachine(t).start(), newMachine(t).start()
	origin.publish("Zebras.mp4", clip.MP4)
	titles := func(list, want string) string {
		return fmt.Sprintf(`[...document.querySelectorAll("#%s .title")].map((title) => title.textContent).join() === %q`, list, want)
	}

	b.open(origin.library())
	b.do(chromedp.SetUploadFiles(chromedp.CSS("#folder"), []string{show}))
	b.until(titles("videos", "The Show,Zebras") + ` && page.includes("3 videos in 1 collection")`)
	link := b.copied(".card.group .copy")
	b.do(chromedp.SendKeys(chromedp.CSS("#search"), "cafe s01"))
	b.until(titles("videos", "S01E02 Café"))
	b.script(`$("#search").value = ""; $("#order").value = "size"; $("#order").onchange()`)
	b.click(".card.group .contents")
	b.until(titles("videos", "S01E02 Café,S01E10 Rain,S02E01 Home") + ` && $(".card .thumb img").naturalWidth > 0`)
	b.looksRight("library-collection")

	b.open(ask[api.Playing](viewer, "play", link).Page)
	b.until(playing + ` && $("#title").textContent === "S01E02 Café" && page.includes("1 of 3") && page.includes("Season 2")`)
	b.script(`window.stayed = true; video.currentTime = 19.8`)
	b.until(`page.includes("Up next in")`)
	b.looksRight("watch-next")
	b.until(`$("#title").textContent === "S01E10 Rain" && window.stayed && ` + playing + ` && ` + shows("It is raining"))
	b.script(`video.pause(); video.currentTime = 9`)
	b.until(`!video.seeking && page.includes("2 of 3")`)
	b.looksRight("watch-collection")

	viewer.publish("Zebras.mp4", clip.MP4)
	b.click(".brand")
	b.until(titles("unfinished-list", "S01E10 Rain") + ` && ` + titles("videos", "The Show,Zebras"))
	b.looksRight("library-unfinished")
	b.click("#unfinished .open")
	b.until(playing + ` && page.includes("Resumed at 0:09") && $("#next:defined") && !$("#next").hidden`)
	b.script(`video.pause()`)
	b.click("#next")
	b.until(`$("#title").textContent === "S02E01 Home" && page.includes("3 of 3") && ` + playing)
	b.script(`video.currentTime = 19.8`)
	b.until(`video.ended && $("#notice").hidden && $("#next").hidden`)

	b.open(origin.ready.HTTP)
	b.until(`$(".card")`)
	b.click("#private")
	b.do(chromedp.SetUploadFiles(chromedp.CSS("#files"), []string{writeFile(t, t.TempDir(), "Diary.mp4", clip.MP4)}))
	b.until(titles("videos", "The Show,Diary,Zebras"))
	b.script(`$("#order").value = "title"; $("#order").onchange()`)
	b.until(titles("videos", "Diary,The Show,Zebras") + ` && $(".card .private").innerText === "Private"`)
	if link := b.copied(".card .copy"); !strings.Contains(link, "#") {
		t.Errorf("the private link is %s", link)
	}
}
