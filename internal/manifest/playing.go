package manifest

import (
	"slices"

	"github.com/tdht-project/tdht/internal/unit"
)

// bareAudioTypes are the only types that a listing may put in place of its manifest's.
var bareAudioTypes = []string{"audio/mpeg", "audio/aac", "audio/flac", "audio/wav"}

// Playing is how a video plays.
type Playing struct {
	ContentType     string
	Duration        unit.MediaTime
	DurationAssumed bool
	// Stretch is the playing time for each second of the manifest's Layout.
	Stretch float64
}

// Playing returns what the manifest says, as its listing corrects it for bare audio.
func (m *Manifest) Playing(d Details) Playing {
	p := Playing{m.ContentType, m.Layout.Duration, m.DurationAssumed, 1}
	if slices.Contains(bareAudioTypes, d.ContentType) {
		p.ContentType = d.ContentType
	}
	if m.DurationAssumed && d.Duration > 0 && m.Layout.Duration > 0 {
		p.Duration, p.DurationAssumed, p.Stretch = d.Duration, false, float64(d.Duration)/float64(m.Layout.Duration)
	}
	return p
}
