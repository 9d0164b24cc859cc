package node

import (
	"bytes"
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/iotest"
	"time"
)

// filesOfSize returns the distinct files of that size in dir.
func filesOfSize(t *testing.T, dir string, size int) (files []fs.FileInfo) {
	_ = filepath.Walk(dir, func(_ string, info fs.FileInfo, err error) error {
		if err == nil && info.Size() == int64(size) && (len(files) == 0 || !os.SameFile(files[0], info)) {
			files = append(files, info)
		}
		return nil
	})
	return files
}

func TestAReaderIsPublishedAsItsFileWouldBe(t *testing.T) {
	t.Parallel()
	// Zeros at the end would make a file seem unfinished.
	dir, data := t.TempDir(), append(noise(1, 700_001), make([]byte, 100_000)...)
	n, copies := testNode(t, Config{Dir: dir}), 0
	v := sure(n.PublishReader(t.Context(), `C:\fakepath\../My talk.bin`, iotest.HalfReader(bytes.NewReader(data)), PublishOptions{
		Duration: time.Minute,
		Waiting:  func(string) { t.Error("it waits for the content to settle") },
		Progress: func(_, _ int64) { copies = max(copies, len(filesOfSize(t, dir, len(data)))) },
	}))
	if v.Name != "My talk.bin" || v.Title != "My talk" || v.State != StateOrigin || v.Duration != time.Minute || copies != 1 {
		t.Errorf("with %d copies on the disk: %+v", copies, v)
	}
	if left := sure(os.ReadDir(filepath.Join(dir, "incomplete"))); len(left) > 0 {
		t.Errorf("%v is left", left)
	}
	file := filepath.Join(t.TempDir(), v.Name)
	if err := errors.Join(os.WriteFile(file, data, 0o600), os.Chtimes(file, time.Time{}, time.Unix(1e9, 0))); err != nil {
		t.Fatal(err)
	}
	if again := sure(n.Publish(t.Context(), file, PublishOptions{Duration: time.Minute})); again.ID != v.ID {
		t.Errorf("the file is %s, and the reader %s", again.ID, v.ID)
	}
	if err := errors.Join(os.Remove(file), n.Close()); err != nil {
		t.Fatal(err)
	}
	readAt(t, testNode(t, Config{}), sure(testNode(t, Config{Dir: dir}).Video(v.ID)).Link, 0, data)
}

type readerFunc func([]byte) (int, error)

func (f readerFunc) Read(p []byte) (int, error) { return f(p) }

func TestAReaderThatFailsLeavesNothing(t *testing.T) {
	n := testNode(t, Config{Offline: true})
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	endless := func(stop func()) io.Reader {
		return readerFunc(func(p []byte) (int, error) { stop(); return len(p), nil })
	}
	unread := endless(func() { t.Fatal("it reads before it checks") })
	for _, c := range []struct {
		ctx  context.Context
		name string
		r    io.Reader
		o    PublishOptions
		is   error
		says string
	}{
		{ctx, "a", io.MultiReader(strings.NewReader("half"), iotest.ErrReader(io.ErrUnexpectedEOF)), PublishOptions{}, io.ErrUnexpectedEOF, `"a"`},
		{ctx, "a", strings.NewReader(""), PublishOptions{}, nil, `"a": it is empty`},
		{ctx, " ", unread, PublishOptions{}, nil, "without a name"},
		{ctx, "a", unread, PublishOptions{Duration: -1}, nil, "duration"},
		{ctx, "a", endless(cancel), PublishOptions{}, context.Canceled, `"a"`},
		{t.Context(), "a", endless(func() { _ = n.Close() }), PublishOptions{}, ErrClosed, `"a"`},
	} {
		_, err := n.PublishReader(c.ctx, c.name, c.r, c.o)
		if err == nil || c.is != nil && !errors.Is(err, c.is) || !strings.Contains(err.Error(), c.says) {
			t.Errorf("got %v; want %v, saying %s", err, c.is, c.says)
		}
		if left := sure(os.ReadDir(filepath.Join(n.cfg.Dir, "incomplete"))); len(left)+len(n.Videos()) > 0 {
			t.Errorf("after %v, %v and %v are left", err, left, n.Videos())
		}
	}
}
