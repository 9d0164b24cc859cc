//go:build js

// Command wasm runs a tab.Peer in the page's worker. It trades the messages that
// src/messages.ts describes.
package main

import (
	"context"
	"errors"
	"runtime/debug"
	"syscall/js"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/tdht-project/tdht/internal/transfer"
	"github.com/tdht-project/tdht/internal/unit"
	"github.com/tdht-project/tdht/internal/web/tab"
)

type message = map[string]any

var uint8Array = js.Global().Get("Uint8Array")

func post(m message) { js.Global().Call("tell", m) }

func toJS(data []byte) js.Value {
	array := uint8Array.New(len(data))
	js.CopyBytesToJS(array, data)
	return array
}

// toGo copies an array into buf, or into a new slice if that is too small.
func toGo(array js.Value, buf []byte) []byte {
	buf = append(buf[:0], make([]byte, array.Length())...)
	js.CopyBytesToGo(buf, array)
	return buf
}

func seconds(v js.Value) time.Duration { return time.Duration(v.Float() * float64(time.Second)) }
func peerOf(v js.Value) peer.ID        { return peer.ID(toGo(v, nil)) }

type script struct{}

func (script) Dial(s tab.StreamID, to peer.ID) {
	post(message{"is": "dial", "stream": int(s), "peer": toJS([]byte(to))})
}

func (script) Send(s tab.StreamID, data []byte) {
	js.Global().Call("send", int(s), toJS(data))
}

func (script) Close(s tab.StreamID, abandon bool) {
	post(message{"is": "close", "stream": int(s), "abandon": abandon})
}

func fail(err error) { post(message{"is": "failed", "reason": err.Error()}) }

// worker handles one message at a time.
type worker struct {
	peer   *tab.Peer
	videos map[string]*tab.Video
	buf    []byte
}

func (w *worker) handle(m js.Value) {
	is := m.Get("is").String()
	network := w.peer.Network
	stream := func() tab.StreamID { return tab.StreamID(m.Get("stream").Int()) }
	switch is {
	case "accepted":
		network.Accepted(stream(), peerOf(m.Get("peer")), seconds(m.Get("rtt")))
	case "opened":
		network.Opened(stream(), seconds(m.Get("rtt")))
	case "received":
		w.buf = toGo(m.Get("data"), w.buf)
		network.Received(stream(), w.buf)
	case "sent":
		network.Sent(stream(), m.Get("size").Int())
	case "closed":
		network.Closed(stream())
	default:
		w.handleVideo(is, m.Get("video").String(), m)
	}
}

func (w *worker) handleVideo(is, id string, m js.Value) {
	switch v := w.videos[id]; {
	case is == "join":
		field := func(name string) []byte { return toGo(m.Get(name), nil) }
		fetched := tab.Fetched{ID: id, Manifest: field("manifest"), Listing: field("listing"), FromNode: field("fromHome"), FromViewers: field("fromViewers")}
		limitMemory(len(w.videos) + 1)
		var err error
		if w.videos[id], err = w.peer.Join(fetched, unit.MediaTime(seconds(m.Get("at"))), m.Get("speed").Float()); err != nil {
			fail(err)
		} else {
			post(message{"is": "joined", "video": id})
		}
	case v == nil:
	case is == "leave":
		v.Leave()
		delete(w.videos, id)
		limitMemory(len(w.videos))
	case is == "playhead":
		v.SetPlayhead(unit.MediaTime(seconds(m.Get("at"))), m.Get("speed").Float())
	case is == "read":
		go read(v, id, unit.Block(m.Get("block").Int()), seconds(m.Get("lead"))) // it ends with the video at the latest
	case is == "report":
		post(report(id, v.State()))
	}
}

func read(v *tab.Video, id string, b unit.Block, lead time.Duration) {
	if data, err := v.Block(context.Background(), b, lead); err == nil {
		data = v.AppendHeld(data, b+1)
		post(message{"is": "block", "video": id, "block": int(b), "data": toJS(data)})
	} else if !errors.Is(err, transfer.ErrRemoved) {
		fail(err)
	}
}

func report(id string, st tab.State) message {
	names := map[transfer.Source]string{transfer.FromOrigin: "origin", transfer.FromPeer: "peers", transfer.FromRows: "coded"}
	var spans []any
	for _, s := range st.Spans {
		spans = append(spans, message{"from_s": s.From.Duration().Seconds(), "to_s": s.To.Duration().Seconds(), "source": names[s.Source]})
	}
	return message{
		"is": "state", "video": id, "partners": st.Partners, "starved": st.Starved, "spans": spans,
		"uploaded": int64(st.Uploaded), "rejected": int64(st.Rejected), "held": int64(st.Held),
	}
}

// limitMemory keeps the heap, which is mostly blocks, from growing to twice their size. While
// a page changes rendition, it may hold half a room more.
func limitMemory(videos int) {
	limit := tab.Room + 16*unit.MiB
	if videos > 1 {
		limit += tab.Room / 2
	}
	debug.SetMemoryLimit(int64(limit))
}

func main() {
	start := js.Global().Get("start")
	w := &worker{videos: map[string]*tab.Video{}, peer: tab.New(tab.Config{
		Script: script{}, Self: peerOf(start.Get("self")), Node: peerOf(start.Get("node")), Program: toGo(start.Get("program"), nil), Room: tab.Room,
	})}
	js.Global().Set("hear", js.FuncOf(func(_ js.Value, args []js.Value) any {
		for i := range args[0].Length() {
			w.handle(args[0].Index(i))
		}
		return nil
	}))
	post(message{"is": "ready"})
	select {}
}
