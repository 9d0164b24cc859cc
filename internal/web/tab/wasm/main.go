//go:build js

// Command wasm runs a tab.Peer in the page's worker. It trades the messages that
// src/messages.ts describes.
package main

import (
	"context"
	"runtime/debug"
	"syscall/js"
	"time"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/tdht-project/tdht/internal/transfer"
	"github.com/tdht-project/tdht/internal/unit"
	"github.com/tdht-project/tdht/internal/web/tab"
)

type message = map[string]any

func post(m message) { js.Global().Call("tell", m) }

func toJS(data []byte) js.Value {
	array := js.Global().Get("Uint8Array").New(len(data))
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
	post(message{"is": "send", "stream": int(s), "data": toJS(data)})
}

func (script) Close(s tab.StreamID, abandon bool) {
	post(message{"is": "close", "stream": int(s), "abandon": abandon})
}

func fail(err error) { post(message{"is": "failed", "reason": err.Error()}) }

// worker handles one message at a time.
type worker struct {
	peer *tab.Peer
	buf  []byte
}

func (w *worker) start(m js.Value) {
	var err error
	w.peer, err = tab.New(tab.Config{
		Script: script{}, Self: peerOf(m.Get("self")), Node: peerOf(m.Get("node")), Video: m.Get("video").String(), Room: tab.Room,
		Manifest: toGo(m.Get("manifest"), nil), Listing: toGo(m.Get("listing"), nil), Frames: toGo(m.Get("frames"), nil),
	})
	if err != nil {
		fail(err)
		return
	}
	w.peer.Start(unit.MediaTime(seconds(m.Get("at"))), m.Get("speed").Float())
}

func (w *worker) handle(m js.Value) {
	is := m.Get("is").String()
	if w.peer == nil {
		if is == "start" {
			w.start(m)
		}
		return
	}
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
	case "playhead":
		w.peer.SetPlayhead(unit.MediaTime(seconds(m.Get("at"))), m.Get("speed").Float())
	case "read":
		go w.read(unit.Block(m.Get("block").Int())) // it ends with the worker at the latest
	case "report":
		post(report(w.peer.State()))
	}
}

func (w *worker) read(b unit.Block) {
	if data, err := w.peer.Block(context.Background(), b, nil); err != nil {
		fail(err)
	} else {
		post(message{"is": "block", "block": int(b), "data": toJS(data)})
	}
}

func report(st tab.State) message {
	names := map[transfer.Source]string{transfer.FromOrigin: "origin", transfer.FromPeer: "peers", transfer.FromRows: "coded"}
	var spans []any
	for _, s := range st.Spans {
		spans = append(spans, message{"from_s": s.From.Duration().Seconds(), "to_s": s.To.Duration().Seconds(), "source": names[s.Source]})
	}
	return message{
		"is": "state", "title": st.Title, "partners": st.Partners, "starved": st.Starved, "spans": spans,
		"uploaded": int64(st.Uploaded), "rejected": int64(st.Rejected), "held": int64(st.Held),
	}
}

func main() {
	// The heap is mostly blocks, and would otherwise grow to twice their size.
	debug.SetMemoryLimit(int64(tab.Room + 24*unit.MiB))
	w := &worker{}
	js.Global().Set("hear", js.FuncOf(func(_ js.Value, args []js.Value) any {
		w.handle(args[0])
		return nil
	}))
	post(message{"is": "ready"})
	select {}
}
