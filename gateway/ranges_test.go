package gateway

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"
)

func FuzzRange(f *testing.F) {
	for _, seed := range []string{"bytes=0-4,-5", "bytes=-0", "BYTES= 3 - 99999999999999999999", "bytes=-+0", "x"} {
		f.Add(seed)
	}
	const content = "0123456789"
	f.Fuzz(func(t *testing.T, header string) {
		r, w := httptest.NewRequest("GET", "/", nil), httptest.NewRecorder()
		r.Header.Set("Range", header)
		http.ServeContent(w, withPlainRange(r, int64(len(content))), "", time.Time{}, strings.NewReader(content))
		var from, to int
		if n, _ := fmt.Sscanf(w.Header().Get("Content-Range"), "bytes %d-%d/10", &from, &to); n == 2 && (from > to || w.Body.String() != content[from:to+1]) {
			t.Fatalf("%q gives %q as %s", header, w.Body, w.Header().Get("Content-Range"))
		}
	})
}
