package main

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"sync"
	"syscall"

	"github.com/tdht-project/tdht/bench/internal/tool"
)

// unusedFeatures load the browser's own pages, and spare processes, in the background. No
// viewer shares a machine with those of seven others.
const unusedFeatures = "WebUIOmniboxPopup,WebUIOmniboxAimPopup,WebUIOmniboxFullPopup,PreloadTopChromeWebUI,InitialWebUI,WebUIReloadButton,SpareRendererForSitePerProcess"

// tab is the one tab of a headless Chromium with an empty profile, on one host. It is
// driven by the DevTools protocol over pipes, which need no way into the namespace.
type tab struct {
	*host
	close    func()
	commands *os.File
	replies  *bufio.Reader
	session  string
	calls    int
}

func openTab(h *host, root string) *tab {
	commandsIn, commands, err := os.Pipe()
	tool.Must(err)
	replies, repliesOut, err := os.Pipe()
	tool.Must(err)
	cmd := exec.Command("chromium", "--headless", "--remote-debugging-pipe", "--no-sandbox", "--user-data-dir="+filepath.Join(root, h.ip),
		"--disable-gpu", "--no-first-run", "--no-proxy-server", "--disable-background-networking", "--disable-component-update", "--disable-sync",
		"--disable-extensions", "--mute-audio", "--autoplay-policy=no-user-gesture-required",
		"--disable-features="+unusedFeatures, "--no-startup-window")
	cmd.ExtraFiles, cmd.SysProcAttr = []*os.File{commandsIn, repliesOut}, &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL, Setpgid: true}
	h.inside(func() { tool.Must(cmd.Start()) })
	tool.Must(errors.Join(commandsIn.Close(), repliesOut.Close()))
	t := &tab{host: h, commands: commands, replies: bufio.NewReader(replies), close: sync.OnceFunc(func() {
		_ = syscall.Kill(-cmd.Process.Pid, syscall.SIGKILL)
		_ = cmd.Wait()
	})}

	var target struct{ TargetID string }
	var attached struct{ SessionID string }
	tool.Must(t.call("Target.createTarget", params{"url": "about:blank", "newWindow": true, "width": 400, "height": 300}, &target))
	tool.Must(t.call("Target.attachToTarget", params{"targetId": target.TargetID, "flatten": true}, &attached))
	t.session = attached.SessionID
	tool.Must(t.call("Page.enable", params{}, nil))
	return t
}

type params map[string]any

// call skips the events that come before the reply.
func (t *tab) call(method string, p params, result any) error {
	t.calls++
	command := params{"id": t.calls, "method": method, "params": p}
	if t.session != "" {
		command["sessionId"] = t.session
	}
	text, err := json.Marshal(command)
	if err == nil {
		_, err = t.commands.Write(append(text, 0))
	}
	for err == nil {
		var reply struct {
			ID            int
			Result, Error json.RawMessage
		}
		if text, err = t.replies.ReadBytes(0); err == nil {
			err = json.Unmarshal(text[:len(text)-1], &reply)
		}
		switch {
		case reply.ID != t.calls:
		case reply.Error != nil:
			err = errors.New(string(reply.Error))
		case result == nil:
			return nil
		default:
			return json.Unmarshal(reply.Result, result)
		}
	}
	return fmt.Errorf("%s: %w", method, err)
}

// visit opens url with script ahead of the page's own, and decodes what promise gives.
func (t *tab) visit(url, script, promise string, result any) error {
	var evaluated struct {
		Result           struct{ Value json.RawMessage }
		ExceptionDetails json.RawMessage
	}
	err := t.call("Page.addScriptToEvaluateOnNewDocument", params{"source": script}, nil)
	if err == nil {
		err = t.call("Page.navigate", params{"url": url}, nil)
	}
	if err == nil {
		err = t.call("Runtime.evaluate", params{"expression": promise, "awaitPromise": true, "returnByValue": true}, &evaluated)
	}
	switch {
	case err != nil:
		return err
	case evaluated.ExceptionDetails != nil:
		return errors.New(string(evaluated.ExceptionDetails))
	}
	return json.Unmarshal(evaluated.Result.Value, result)
}
