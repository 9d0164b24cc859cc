package main

import (
	"context"
	"flag"
	"os"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"

	"github.com/tdht-project/tdht/internal/testenv"
)

var shots = flag.String("shots", "", "a folder in which the page tests save screenshots")

// A browser is one headless Chromium with a profile of its own. Any script
// error, or breach of the pages' security policy, fails the test.
type browser struct {
	t   *testing.T
	ctx context.Context
}

func newBrowser(t *testing.T, more ...chromedp.ExecAllocatorOption) *browser {
	t.Helper()
	opts := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(testenv.Tool(t, "chromium", "chromium-browser", "google-chrome")),
		chromedp.DisableGPU, chromedp.WindowSize(1200, 900), chromedp.WSURLReadTimeout(patience),
		chromedp.Flag("disable-quic", true), chromedp.Flag("disable-component-update", true), chromedp.Flag("no-proxy-server", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"),
		chromedp.Flag("autoplay-policy", "no-user-gesture-required"), chromedp.Flag("lang", "en-US"),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0), // it will not start as root otherwise
	)
	ctx, release := chromedp.NewExecAllocator(context.Background(), append(opts, more...)...)
	ctx, cancel := chromedp.NewContext(ctx)
	var console sync.WaitGroup
	t.Cleanup(func() {
		cancel()
		release()
		console.Wait()
	})
	must(t, chromedp.Do(ctx))
	messages := chromedp.Console(ctx)
	console.Go(func() {
		for m, err := range messages {
			if err != nil {
				return
			}
			if m.IsException() || m.Source == "security" {
				t.Errorf("the page reports: %s", m)
			}
		}
	})
	return &browser{t, ctx}
}

func (b *browser) do(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	ctx, cancel := context.WithTimeout(b.ctx, patience)
	defer cancel()
	must(b.t, chromedp.Do(ctx, steps...))
}

func (b *browser) open(url string) {
	b.t.Helper()
	b.do(chromedp.Navigate("about:blank"), chromedp.Navigate(url))
}

func (b *browser) click(selector string) {
	b.t.Helper()
	b.do(chromedp.Click(chromedp.CSS(selector)))
}

// evaluate runs JavaScript in which $ finds an element and video is the player.
func evaluate[T any](b *browser, script string) (T, error) {
	const prelude = `{ const $ = (s) => document.querySelector(s), video = $("video"), page = document.body.innerText; `
	ctx, cancel := context.WithTimeout(b.ctx, patience)
	defer cancel()
	return chromedp.Run(ctx, chromedp.Evaluate[T](prelude+script+" }"))
}

func (b *browser) script(script string) {
	b.t.Helper()
	_, err := evaluate[bool](b, script+"; true")
	must(b.t, err)
}

// until waits for a JavaScript condition, across navigations.
func (b *browser) until(condition string) {
	b.t.Helper()
	for start := time.Now(); ; time.Sleep(50 * time.Millisecond) {
		holds, err := evaluate[bool](b, "Boolean("+condition+")")
		if holds {
			return
		}
		if time.Since(start) > patience {
			text, _ := evaluate[string](b, "page")
			b.t.Fatalf("never true: %s (%v); the page says %q", condition, err, text)
		}
	}
}

// looksRight requires the page to fit a desk and a phone. With -shots it saves
// both, the first light and the second dark.
func (b *browser) looksRight(name string) {
	b.t.Helper()
	for _, look := range []struct {
		device, scheme string
		width          int64
	}{{"phone", "dark", 360}, {"desk", "light", 1200}} {
		_, err := chromedp.Call(b.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{
			Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: look.scheme}},
		})
		must(b.t, err)
		b.do(chromedp.EmulateViewport(look.width, 760))
		if fits, err := evaluate[bool](b, "document.documentElement.scrollWidth <= innerWidth"); !fits {
			b.t.Errorf("%s is wider than a %s (%v)", name, look.device, err)
		}
		if *shots != "" {
			png, err := chromedp.Run(b.ctx, chromedp.FullScreenshot(100))
			must(b.t, err)
			writeFile(b.t, *shots, strings.Join([]string{name, look.device, "png"}, "."), png)
		}
	}
}
