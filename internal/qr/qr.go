// Package qr draws QR codes for the terminal and the library page.
package qr

import (
	"strings"

	"rsc.io/qr"
)

// quiet is the light margin that scanners need, in modules.
const quiet = 4

// Rows returns the code of text, margin included, with '1' for a dark module and '0' for a light one.
func Rows(text string) ([]string, error) {
	code, err := qr.Encode(text, qr.L)
	if err != nil {
		return nil, err
	}
	rows := make([]string, code.Size+2*quiet)
	for y := range rows {
		row := []byte(strings.Repeat("0", len(rows)))
		for x := range row {
			if code.Black(x-quiet, y-quiet) {
				row[x] = '1'
			}
		}
		rows[y] = string(row)
	}
	return rows, nil
}

// Lines draws rows two to a line, for light text on a dark ground.
func Lines(rows []string) (lines []string) {
	blocks := [2][2]rune{{'█', '▀'}, {'▄', ' '}} // by whether the upper is dark, and the lower
	for y := 0; y < len(rows); y += 2 {
		upper, lower := rows[y], rows[min(y+1, len(rows)-1)]
		var line strings.Builder
		for x := range len(upper) {
			line.WriteRune(blocks[upper[x]-'0'][lower[x]-'0'])
		}
		lines = append(lines, line.String())
	}
	return lines
}
