// Package clip holds the video that the demo plays.
package clip

import _ "embed" // for MP4

//go:generate sh make.sh

// MP4 is twenty seconds of H.264 and AAC showing a running clock, with a key
// frame every second and its index first. Callers must not modify it.
//
//go:embed clip.mp4
var MP4 []byte
