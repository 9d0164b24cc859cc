//go:build slow

package main

import (
	"fmt"
	"os"
	"os/exec"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/tdht-project/tdht/internal/testenv"
)

const firefoxSettings = `user_pref("media.autoplay.default", 0);
user_pref("media.peerconnection.ice.obfuscate_host_addresses", false);
user_pref("network.proxy.type", 0);
user_pref("browser.aboutwelcome.enabled", false);
user_pref("termsofuse.bypassNotification", true);
user_pref("datareporting.policy.dataSubmissionEnabled", false);
`

// Firefox shows the bare player in a frame, and Chromium the watch page.
func TestFirefoxPlaysAndSupplies(t *testing.T) {
	firefox := testenv.Tool(t, "firefox")
	if !alone(t) {
		return
	}
	s, profile := newSite(t), t.TempDir()
	id := s.add(h264(t))
	var last atomic.Pointer[viewed]
	until := func(what string, holds func(*viewed) bool) {
		t.Helper()
		defer func() { t.Logf("%+v", last.Load()) }()
		eventually(t, what, func() bool { return last.Load() != nil && holds(last.Load()) })
	}
	writeFile(t, profile, "user.js", []byte(firefoxSettings))
	cmd := exec.Command(firefox, "--headless", "--no-remote", "--profile", profile, s.framing(id, func(v viewed) { last.Store(&v) }))
	cmd.Env = append(os.Environ(), "HOME="+profile)
	cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true} // firefox may be a script that starts the browser
	must(t, cmd.Start())
	t.Cleanup(func() {
		_ = syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL)
		_ = cmd.Wait()
	})
	until("Firefox plays as a peer", func(v *viewed) bool { return v.Mode == "peer" && v.Held > 1.5e6 && v.At > 3 && v.Frames > 48 })

	b := newViewer(t, "")
	b.openPaused(fmt.Sprint(s.root, "/watch/", id))
	b.until(`tdht.stats().fromBrowsers > 5e5`)
	until("Firefox supplies", func(v *viewed) bool { return v.Mode == "peer" && v.Uploaded > 5e5 })
}
