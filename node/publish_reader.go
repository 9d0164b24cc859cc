package node

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path"
	"path/filepath"
	"runtime"
	"strings"
	"time"

	"github.com/tdht-project/tdht/internal/plain"
)

// PublishReader is Publish for the content of r, which it reads to its end into the data
// folder, whatever o.Copy says. name is the file's name, such as "talk.mp4"; a folder before
// it is dropped, so it may come from an upload. o.Progress begins once r has ended.
//
// If r fails, the error wraps r's and nothing is kept. ctx is checked between reads, so it
// cannot end one that blocks. Only the disk limits the size: see [net/http.MaxBytesReader].
func (n *Node) PublishReader(ctx context.Context, name string, r io.Reader, o PublishOptions) (Video, error) {
	if strings.TrimSpace(name) == "" {
		return Video{}, errors.New(`cannot publish without a name: give one such as "talk.mp4"`)
	}
	name = plain.FileName(path.Base(strings.ReplaceAll(name, `\`, "/")), runtime.GOOS)
	if err := n.checkPublish(o); err != nil {
		return Video{}, err
	}
	content := bufio.NewReader(interruptible{ctx, n.ctx, r})
	var file string
	_, err := content.Peek(1)
	if errors.Is(err, io.EOF) {
		err = errors.New("it is empty")
	} else if err == nil {
		file, err = n.store.Spool(name, content)
	}
	if err != nil {
		return Video{}, fmt.Errorf("cannot publish %q: %w", name, err)
	}
	defer os.RemoveAll(filepath.Dir(file))
	// Publish waits for a file that has changed lately, and this one is known to be finished.
	_ = os.Chtimes(file, time.Time{}, time.Now().Add(-time.Hour)) // or it costs that wait
	o.Copy = true
	return n.Publish(ctx, file, o)
}

// interruptible is a Reader that fails once its caller has given up, or the node has closed.
type interruptible struct {
	caller, node context.Context
	r            io.Reader
}

func (i interruptible) Read(p []byte) (int, error) {
	if i.node.Err() != nil {
		return 0, ErrClosed
	}
	if err := i.caller.Err(); err != nil {
		return 0, err
	}
	return i.r.Read(p)
}
