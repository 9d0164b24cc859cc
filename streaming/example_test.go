package streaming_test

import (
	"context"
	"fmt"
	"log"
	"net/http"
	"net/http/httptest"
	"time"

	"github.com/tdht-project/tdht/streaming"
)

// text stands in for a node, whose Open returns the Reader.
type text string

func (s text) Size() int64                      { return int64(len(s)) }
func (text) SetPlayhead(time.Duration, float64) {}
func (text) Close() error                       { return nil }

func (s text) Fetch(_ context.Context, p []byte, off int64) (int, error) {
	return copy(p, s[off:]), nil
}

// With the request's context, the handler ends when its client leaves, even if no
// peer has the next block.
func ExampleReader_WithContext() {
	handler := func(w http.ResponseWriter, r *http.Request) {
		video := streaming.NewReader(text("a very short film"))
		defer video.Close()
		w.Header().Set("Content-Type", "video/mp4")
		http.ServeContent(w, r, "", time.Time{}, video.WithContext(r.Context()))
	}

	request, response := httptest.NewRequest("GET", "/film", nil), httptest.NewRecorder()
	request.Header.Set("Range", "bytes=7-")
	handler(response, request)
	fmt.Println(response.Code, response.Body)
	// Output: 206 short film
}

func ExampleReader_ReadAt() {
	video := streaming.NewReader(text("a very short film"))
	defer video.Close()
	tail := make([]byte, 4)
	if _, err := video.ReadAt(tail, video.Size()-4); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s\n", tail)
	// Output: film
}
