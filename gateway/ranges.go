package gateway

import (
	"errors"
	"fmt"
	"net/http"
	"strconv"
	"strings"
)

// maxRanges bounds the seeks that one request can cause. Past it the whole file is sent.
const maxRanges = 16

// withPlainRange returns r with its Range header passed through plainRange.
func withPlainRange(r *http.Request, size int64) *http.Request {
	asked := r.Header.Get("Range")
	if plain := plainRange(asked, size); plain != asked {
		r = r.Clone(r.Context())
		r.Header.Set("Range", plain)
	}
	return r
}

// plainRange rewrites the ranges on which http.ServeContent departs from RFC 9110:
// an unknown unit is ignored, the unit has any case, a number too large for 64 bits
// is clamped, and an empty suffix cannot be satisfied.
func plainRange(header string, size int64) string {
	unit, set, ok := strings.Cut(header, "=")
	if !ok || !strings.EqualFold(strings.TrimSpace(unit), "bytes") || strings.Count(set, ",") >= maxRanges {
		return ""
	}
	clamp := func(number string) string {
		n, err := strconv.ParseUint(strings.TrimPrefix(number, "+"), 10, 63)
		if err != nil && !errors.Is(err, strconv.ErrRange) {
			return number
		}
		return strconv.FormatInt(min(int64(n), size), 10)
	}
	specs := strings.Split(set, ",")
	for i, spec := range specs {
		first, last, ok := strings.Cut(spec, "-")
		if !ok {
			continue
		}
		specs[i] = clamp(strings.TrimSpace(first)) + "-" + clamp(strings.TrimSpace(last))
		if specs[i] == "-0" {
			specs[i] = fmt.Sprintf("%d-", size)
		}
	}
	return "bytes=" + strings.Join(specs, ",")
}
