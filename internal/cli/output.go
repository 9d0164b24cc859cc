package cli

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"syscall"
	"time"

	"github.com/dustin/go-humanize"
	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/tdht-project/tdht/internal/plain"
)

// printJSON writes the command's one line of JSON.
func printJSON[T any](a *app, result T) error {
	var text strings.Builder
	out := json.NewEncoder(&text)
	out.SetEscapeHTML(false)
	err := out.Encode(result)
	a.print(text.String())
	return err
}

// print writes a part of the result. A reader that has left is no failure.
func (a *app) print(text string) {
	if _, err := io.WriteString(a.Stdout, text); err != nil && !errors.Is(err, syscall.EPIPE) {
		a.unprinted = fmt.Errorf("cannot print the result: %w; check where standard output goes", err)
	}
}

// report prints result as JSON, or else one line for people.
func report[T any](a *app, result T, format string, args ...any) error {
	if a.json {
		return printJSON(a, result)
	}
	a.say(format, args...)
	return nil
}

// line writes one line in which nothing can steer the terminal.
func line(w io.Writer, format string, args ...any) {
	fmt.Fprintln(w, plain.Line(fmt.Sprintf(format, args...)))
}

// say prints a line of the result for people.
func (a *app) say(format string, args ...any) {
	a.print(plain.Line(fmt.Sprintf(format, args...)) + "\n")
}

// note tells people what is going on, beside the result.
func (a *app) note(format string, args ...any) {
	if !a.json {
		line(a.Stderr, format, args...)
	}
}

func (a *app) warn(format string, args ...any) { line(a.Stderr, "warning: "+format, args...) }

func bytesText(n int64) string { return humanize.IBytes(uint64(max(n, 0))) }

// clockText writes seconds as 1:30 or 1:02:03.
func clockText(seconds float64) string {
	s := int64(seconds + 0.5)
	if s >= 3600 {
		return fmt.Sprintf("%d:%02d:%02d", s/3600, s/60%60, s%60)
	}
	return fmt.Sprintf("%d:%02d", s/60, s%60)
}

func count(n int, thing string) string {
	if n == 1 {
		return "1 " + thing
	}
	return fmt.Sprintf("%d %ss", n, thing)
}

// withCount returns a title, with the number of videos if it is a collection's.
func withCount(title string, videos int) string {
	if videos == 0 {
		return title
	}
	return fmt.Sprintf("%s (%s)", title, count(videos, "video"))
}

// A bar shows progress in bytes on a terminal, and does nothing elsewhere.
type bar struct {
	to    io.Writer // nil when there is no terminal
	label string
	drawn *progressbar.ProgressBar
}

func (a *app) newBar(label string) *bar {
	if !isTerminal(a.Stderr) {
		return &bar{}
	}
	return &bar{to: a.Stderr, label: label}
}

func isTerminal(w io.Writer) bool {
	f, ok := w.(*os.File)
	return ok && term.IsTerminal(int(f.Fd()))
}

func (b *bar) set(done, total int64) {
	if b.to == nil || total <= 0 {
		return
	}
	if b.drawn == nil || b.drawn.GetMax64() != total || b.drawn.IsFinished() {
		b.clear()
		b.drawn = progressbar.NewOptions64(total,
			progressbar.OptionSetWriter(b.to), progressbar.OptionSetDescription(b.label), progressbar.OptionSetWidth(20),
			progressbar.OptionShowBytes(true), progressbar.OptionUseIECUnits(true), progressbar.OptionShowCount(),
			progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionClearOnFinish())
	}
	_ = b.drawn.Set64(done)
}

func (b *bar) clear() {
	if b.drawn != nil {
		_ = b.drawn.Clear()
	}
}
