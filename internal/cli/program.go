package cli

import (
	"cmp"
	"context"
	"fmt"
	"net/url"
	"os"
	"os/exec"
	"slices"
	"strings"
	"time"
)

// A program is a player or browser, which may outlive this process.
type program struct {
	ended chan struct{}
	err   error // set before ended is closed
}

// launch starts a program that will fetch from the gateway at the URL base.
func launch(argv []string, base string) (*program, error) {
	cmd := exec.Command(argv[0], argv[1:]...)
	cmd.Env = withoutProxy(os.Environ(), hostOf(base), strings.HasSuffix(programName(argv), "vlc"))
	// A pipe would break when this process exits. With no file, only the status is reported.
	output, err := os.CreateTemp("", "tdht-player-")
	if err == nil {
		_ = os.Remove(output.Name())
		cmd.Stdout, cmd.Stderr = output, output
	}
	discard := func() {
		if output != nil {
			_ = output.Close()
			_ = os.Remove(output.Name()) // Windows removes no open file
		}
	}
	if err := cmd.Start(); err != nil {
		discard()
		return nil, fmt.Errorf("%s cannot start: %w", argv[0], err)
	}
	p := &program{ended: make(chan struct{})}
	go func() { // ends with the program or with this process
		defer close(p.ended)
		defer discard()
		if err := cmd.Wait(); err != nil {
			p.err = fmt.Errorf("%s failed (%w)%s", argv[0], err, lastWords(output))
		}
	}()
	return p, nil
}

// failure waits for the program to end, for that long at most, and returns its failure if it had one.
func (p *program) failure(ctx context.Context, within time.Duration) error {
	select {
	case <-p.ended:
		return p.err
	case <-ctx.Done():
	case <-time.After(within):
	}
	return nil
}

// lastWords returns the last few lines of output after a colon, or nothing.
func lastWords(output *os.File) string {
	const maxBytes, maxLines = 600, 3
	info, err := output.Stat()
	if err != nil {
		return ""
	}
	tail := make([]byte, maxBytes)
	n, _ := output.ReadAt(tail, max(info.Size()-maxBytes, 0))
	lines := strings.FieldsFunc(strings.TrimSpace(string(tail[:n])), func(r rune) bool { return r == '\n' || r == '\r' })
	if len(lines) == 0 {
		return ""
	}
	return ": " + strings.Join(lines[max(len(lines)-maxLines, 0):], " ")
}

func hostOf(base string) string {
	u, err := url.Parse(base)
	if err != nil {
		return base
	}
	return u.Hostname()
}

// withoutProxy returns env changed so that host is reached directly. Other hosts
// keep their proxy, unless the program is one that ignores no_proxy.
func withoutProxy(env []string, host string, ignoresExceptions bool) (changed []string) {
	var exceptions []string
	for _, entry := range env {
		switch name, value, _ := strings.Cut(entry, "="); {
		case strings.EqualFold(name, "no_proxy"):
			if value != "" && !slices.Contains(exceptions, value) {
				exceptions = append(exceptions, value)
			}
		case strings.EqualFold(name, "http_proxy") && ignoresExceptions:
		default:
			changed = append(changed, entry)
		}
	}
	list := strings.Join(append(exceptions, host), ",")
	if slices.Contains(exceptions, "*") {
		list = "*" // which counts only when it stands alone
	}
	return append(changed, "no_proxy="+list, "NO_PROXY="+list)
}

// noteProxy warns those who will give the printed URL to a player themselves.
func (a *app) noteProxy(base string) {
	host, exceptions := hostOf(base), cmp.Or(a.Getenv("no_proxy"), a.Getenv("NO_PROXY"))
	if a.Getenv("http_proxy") != "" && exceptions != "*" && !strings.Contains(exceptions, host) {
		a.note("http_proxy is set, so a player that you start yourself needs no_proxy=%s; --player sees to that.", host)
	}
}
