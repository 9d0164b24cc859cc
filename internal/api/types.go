// Package api is what the commands and the gateway agree on: the messages of
// /api/v1, the files that lead to a running node, and a client.
package api

import (
	"github.com/tdht-project/tdht/internal/httpx"
	"github.com/tdht-project/tdht/node"
)

// Prefix starts the path of every route.
const Prefix = "/api/v1/"

// Request is the body of every POST. Each route reads the fields that it needs.
type Request struct {
	// Link is text that holds a link or an id, or names a video on the node by its
	// title or the start of its id. For block and unblock it may be a peer id.
	Link      string   `json:"link,omitempty"`
	Path      string   `json:"path,omitempty"`
	Title     string   `json:"title,omitempty"`
	DurationS float64  `json:"duration_s,omitempty"`
	Copy      bool     `json:"copy,omitempty"`
	Private   bool     `json:"private,omitempty"`
	AtS       float64  `json:"at_s,omitempty"`
	Speed     float64  `json:"speed,omitempty"`
	Copies    float64  `json:"copies,omitempty"`
	Related   []string `json:"related,omitempty"`
	Mirrors   []string `json:"mirrors,omitempty"`
	Ticket    string   `json:"ticket,omitempty"`
	// Subtitles and Poster are absolute paths of files for publish to add.
	Subtitles []FilePath `json:"subtitles,omitempty"`
	Poster    FilePath   `json:"poster,omitempty"`
	// Recursive makes publish enter subfolders.
	Recursive bool `json:"recursive,omitempty"`
	// Queue makes play find the episodes that follow, and their subtitles.
	Queue bool `json:"queue,omitempty"`
	// Join makes publish turn an HLS recording into one video.
	Join bool `json:"join,omitempty"`
	// NoWait makes publish answer without waiting for a way in to the node.
	NoWait bool `json:"no_wait,omitempty"`
	// RawPath replaces Path when that is not UTF-8, which a JSON string must be.
	RawPath []byte `json:"raw_path,omitempty"`
}

// Failure is the body of every answer that is not a success.
type Failure struct {
	Error string `json:"error"`
}

// Video describes a video on the node. Subtitles holds names, and Related ids.
type Video struct {
	ID              string   `json:"id"`
	Link            string   `json:"link"`
	Title           string   `json:"title"`
	Name            string   `json:"name"`
	Size            int64    `json:"size"`
	StoredBytes     int64    `json:"stored_bytes"`
	State           string   `json:"state"`
	DurationS       float64  `json:"duration_s"`
	DurationAssumed bool     `json:"duration_assumed,omitempty"`
	ContentType     string   `json:"content_type"`
	BLAKE3          string   `json:"blake3"`
	Subtitles       []string `json:"subtitles"`
	Poster          string   `json:"poster,omitempty"`
	Related         []string `json:"related"`
	Warnings        []string `json:"warnings,omitempty"`
	// Private says that the video is encrypted, and Locked that the node lacks its key.
	Private bool `json:"private"`
	Locked  bool `json:"locked,omitempty"`
	// Codecs to Convertible are as in node.Video.
	Codecs      []string         `json:"codecs"`
	Width       int              `json:"width,omitempty"`
	Height      int              `json:"height,omitempty"`
	Renditions  []node.Rendition `json:"renditions"`
	Convertible bool             `json:"convertible,omitempty"`
	Conversion  Conversion       `json:"conversion,omitzero"`
	// Mirrors holds peer ids. Mirror says that this node is one of them.
	Mirrors []string `json:"mirrors"`
	Mirror  bool     `json:"mirror,omitempty"`
	// Problem says why a published video is not being shared, if that is so.
	Problem string `json:"problem,omitempty"`
	// Web is where anyone's browser can watch it, if the node serves it with --web.
	Web string `json:"web,omitempty"`
	// Collection is the id of a collection on the node that has the video.
	Collection string `json:"collection,omitempty"`
	// A collection has Videos, in playing order. Its size and duration are their totals.
	IsCollection bool          `json:"is_collection,omitempty"`
	Videos       []httpx.Entry `json:"videos,omitzero"`
	// Reach is set by publish.
	Reach
}

// Code is a video's web address and its QR code: a square with its margin, in
// which '1' is a dark module and '0' a light one.
type Code struct {
	Web  string   `json:"web"`
	Rows []string `json:"rows"`
}

// Videos is a list of videos, and for a published folder what was left out.
type Videos struct {
	Videos  []Video        `json:"videos"`
	Skipped []node.Skipped `json:"skipped,omitzero"`
	// Collections are those on the node, or those of the folders that were published.
	Collections []Video `json:"collections,omitempty"`
	// Collection is set by publish, for one folder.
	Collection *Video `json:"collection,omitempty"`
	// Reach is set by publish.
	Reach
}

// Publishing is one line of the answer to publish: progress, and at last
// exactly one of Result and Error.
type Publishing struct {
	Done   int64   `json:"done,omitempty"`
	Total  int64   `json:"total,omitempty"`
	Result *Videos `json:"result,omitempty"`
	Error  string  `json:"error,omitempty"`
	// Waiting is the path of a file that is still being written.
	Waiting string `json:"waiting,omitempty"`
}

// Playing is the answer to play. Subtitles holds URLs. For a collection, URL and Subtitles
// are those of its first video.
type Playing struct {
	ID        string   `json:"id"`
	Title     string   `json:"title"`
	URL       string   `json:"url"`
	Page      string   `json:"page"`
	Playlist  string   `json:"playlist"`
	Subtitles []string `json:"subtitles"`
	// Videos are a collection's, and Next the episodes after a video, if Request.Queue asks for
	// them. The Playlist of each starts with it, and its Subtitles are nil if they are not known.
	Videos []Playing `json:"videos,omitempty"`
	Next   []Playing `json:"next,omitempty"`
}

// Progress says which parts of a video are here, and where each came from.
type Progress struct {
	Video    Video  `json:"video"`
	Spans    []Span `json:"spans"`
	Partners int    `json:"partners"`
	// Problem says why nothing is arriving, if that is so.
	Problem string `json:"problem"`
}

// Span is a stretch of the timeline. Source is origin, peers, coded or stored.
type Span struct {
	FromS  float64 `json:"from_s"`
	ToS    float64 `json:"to_s"`
	Source string  `json:"source"`
}

// Status is the node's own status, and how to reach its pages.
type Status struct {
	node.Status
	Reach
	Running bool   `json:"running"`
	HTTP    string `json:"http,omitempty"`
	// Web is the URL of the listener for anyone's browser, if there is one.
	Web string `json:"web,omitempty"`
	// Swarm is present on the demo's node only.
	Swarm *Swarm `json:"swarm,omitempty"`
}

// Access opens the pages. Page is the library's URL with the page key in it.
// Ticket stands in for that key once, where other users could read it.
type Access struct {
	Page   string `json:"page"`
	Ticket string `json:"ticket"`
}

// Swarm is who supplied whom in the demo.
type Swarm struct {
	Video   string   `json:"video"`
	Size    int64    `json:"size"`
	Members []Member `json:"members"`
}

// Member is one node of the demo. From holds bytes by the supplier's name.
type Member struct {
	Name     string           `json:"name"`
	Uploaded int64            `json:"uploaded"`
	From     map[string]int64 `json:"from"`
}

// Ref names the video that a request acted on.
type Ref struct {
	ID    string `json:"id"`
	Title string `json:"title"`
	// Web and Locked are set by pin, as in Video.
	Web    string `json:"web,omitempty"`
	Locked bool   `json:"locked,omitempty"`
	// Videos are a collection's.
	Videos []httpx.Entry `json:"videos,omitzero"`
}

// Holders is the answer to lookup.
type Holders struct {
	Holders []node.Holder `json:"holders"`
}

// Pushed is the answer to push.
type Pushed struct {
	Rows  int `json:"rows"`
	Peers int `json:"peers"`
}

// Related is the answer to relate. It holds ids, best first.
type Related struct {
	ID      string   `json:"id"`
	Related []string `json:"related"`
}

// Blocked is every video and peer that the node now blocks.
type Blocked struct {
	Blocked []string `json:"blocked"`
}

// Stopped is the answer to stop. It is false if no node was running.
type Stopped struct {
	Stopped bool `json:"stopped"`
}
