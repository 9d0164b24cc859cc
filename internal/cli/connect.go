package cli

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/tdht-project/tdht/internal/api"
	"github.com/tdht-project/tdht/internal/config"
	"github.com/tdht-project/tdht/internal/daemon"
	"github.com/tdht-project/tdht/node"
)

const (
	// lockPatience covers a node that holds the folder but is still starting or stopping.
	lockPatience = 3 * time.Second
	lockRetry    = 25 * time.Millisecond
)

// findDir settles a.dir as an absolute path.
func (a *app) findDir() (err error) {
	if a.dir == "" {
		a.dir = a.Getenv("TDHT_DIR")
	}
	if a.dirNamed = a.dir != ""; !a.dirNamed {
		a.dir, err = a.userDataDir()
		a.dir = filepath.Join(a.dir, "tdht")
	}
	if err == nil {
		a.dir, err = filepath.Abs(a.dir)
	}
	if err != nil {
		return fmt.Errorf("cannot find a data folder (%w); name one with --dir", err)
	}
	return nil
}

// namedDir returns what another command needs as --dir to use this folder, or "".
func (a *app) namedDir() string {
	if !a.dirNamed {
		return ""
	}
	return a.dir
}

func (a *app) userDataDir() (string, error) {
	switch runtime.GOOS {
	case "windows":
		return os.UserCacheDir() // %LocalAppData%, which does not roam
	case "darwin":
		return os.UserConfigDir() // ~/Library/Application Support
	}
	if dir := a.Getenv("XDG_DATA_HOME"); filepath.IsAbs(dir) {
		return dir, nil
	}
	home, err := os.UserHomeDir()
	return filepath.Join(home, ".local", "share"), err
}

// online returns the running node, or starts one that joins the network.
func (a *app) online(ctx context.Context) (*api.Client, error) {
	c, err := a.connect(ctx, false)
	if err == nil && a.own == nil {
		err = a.checkUnusedFlags(ctx, c)
	}
	return c, err
}

// offline returns the running node, or opens the folder with a node that contacts nobody.
func (a *app) offline(ctx context.Context) (*api.Client, error) { return a.connect(ctx, true) }

func offlineSettings(dir string) config.Settings {
	// The last run may have had larger limits as flags, and looking must not evict.
	const unlimited = 1 << 60
	return config.Settings{HTTP: "127.0.0.1:0", Node: node.Config{
		Dir: dir, Offline: true, CacheSize: unlimited, Volunteer: unlimited, Prefetch: -1,
	}}
}

// connect returns a client of the node on the folder. If there is none it starts
// one, and sets a.own.
func (a *app) connect(ctx context.Context, offline bool) (*api.Client, error) {
	if c, err := api.Connect(a.dir); !errors.Is(err, api.ErrNoNode) {
		return c, err
	}
	if err := config.Load(filepath.Join(a.dir, config.FileName), a.runFlags); err != nil {
		return nil, err
	}
	if err := a.applyLogLevels(); err != nil {
		return nil, err
	}
	settings := a.settings
	settings.Node.Dir = a.dir
	if offline {
		settings = offlineSettings(a.dir)
	}
	for waited := time.Duration(0); ; waited += lockRetry {
		d, err := daemon.Start(ctx, settings, daemon.Options{Unlisted: offline, Stop: a.stop, Dir: a.namedDir(), Flags: config.Given(a.runFlags)})
		if err == nil {
			a.own = d
			return d.Client, nil
		}
		if !errors.Is(err, node.ErrLocked) || waited >= lockPatience {
			return nil, err
		}
		select {
		case <-ctx.Done():
			return nil, context.Cause(ctx)
		case <-time.After(lockRetry):
		}
		if c, err := api.Connect(a.dir); !errors.Is(err, api.ErrNoNode) {
			return c, err
		}
	}
}

func (a *app) applyLogLevels() error {
	if a.Getenv("GOLOG_LOG_LEVEL") != "" {
		return a.settings.LogLevels.Apply()
	}
	return a.settings.LogLevels.OverWarnings().Apply()
}

// checkUnusedFlags says so when flags of run were given to a node that is already running.
func (a *app) checkUnusedFlags(ctx context.Context, c *api.Client) error {
	var unused []string
	a.runFlags.VisitAll(func(f *pflag.Flag) {
		if f.Changed && f.Name != "no-share" {
			unused = append(unused, "--"+f.Name)
		}
	})
	if a.settings.Node.NoShare {
		// Going on would announce what the user asked to keep private.
		if status, err := api.Get[api.Status](ctx, c, "status"); err != nil {
			return err
		} else if !status.NoShare {
			return fmt.Errorf("the node running on %s shares what it plays; restart it with --no-share, or use another --dir", a.dir)
		}
	}
	if len(unused) > 0 {
		a.warn("a node is already running, so it keeps its own settings; restart it to apply %s", strings.Join(unused, ", "))
	}
	return nil
}

// stay keeps this process's own node, if it has one, running until ctx ends.
func (a *app) stay(ctx context.Context, doing string) error {
	if a.own != nil {
		if a.unprinted != nil { // no reason to stop a node
			a.warn("%v", a.unprinted)
			a.unprinted = nil
		}
		a.note("%s until you press Ctrl-C.", doing)
		<-ctx.Done()
	}
	return nil
}
