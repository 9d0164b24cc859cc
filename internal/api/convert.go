package api

import (
	"slices"
	"strings"

	"github.com/tdht-project/tdht/internal/advice"
	"github.com/tdht-project/tdht/internal/media"
)

// ConversionState says where a Conversion stands.
type ConversionState string

// The states of a conversion. The last three are final.
const (
	Queued    ConversionState = "queued"
	Running   ConversionState = "running"
	Done      ConversionState = "done"
	Failed    ConversionState = "failed"
	Cancelled ConversionState = "cancelled"
)

// Conversion is the latest conversion of a video since the node started.
type Conversion struct {
	State ConversionState `json:"state"`
	// Progress goes from 0 to 1 over all the renditions.
	Progress float64 `json:"progress"`
	// Making names the rendition in hand, like "720p".
	Making string `json:"making,omitempty"`
	Error  string `json:"error,omitempty"`
}

// Active reports whether it is still to end.
func (c Conversion) Active() bool { return c.State == Queued || c.State == Running }

// WithoutConvertAdvice returns warnings without those that converting answers.
func WithoutConvertAdvice(warnings []string) []string {
	remedy := advice.Reword(media.ConvertAdvice)
	return slices.DeleteFunc(slices.Clone(warnings), func(w string) bool { return strings.HasSuffix(w, remedy) })
}
