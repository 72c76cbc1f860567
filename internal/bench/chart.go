//go:build linux

package main

import (
	"fmt"
	"html"
	"strings"
)

// The chart has no background. Its colours are mid-tones, which have enough contrast
// with a white page and with a black one.
const (
	textColour = "#767676"
	ourColour  = "#2a7de1"
	peerColour = "#8c8c8c"
)

// These are in pixels.
const (
	chartWidth = 720
	longestBar = 430
	barHeight  = 14
	lineHeight = 19
	pairGap    = 14
)

// drawChart returns an SVG with a pair of bars for each row that has a caption. Each
// pair has a scale of its own, on which the longer bar is full.
func (r *report) drawChart() []byte {
	var body strings.Builder
	y := 0
	text := func(x int, attributes, words string) {
		words = html.EscapeString(strings.ReplaceAll(words, "`", ""))
		fmt.Fprintf(&body, "<text x=\"%d\" y=\"%d\"%s>%s</text>\n", x, y+barHeight-2, attributes, words)
		y += lineHeight
	}
	bar := func(share float64, colour, label string) {
		width := max(2, int(share*longestBar))
		fmt.Fprintf(&body, "<rect y=\"%d\" width=\"%d\" height=\"%d\" rx=\"2\" fill=\"%s\"/>\n", y, width, barHeight, colour)
		text(width+8, "", label)
	}
	for _, q := range questions {
		for _, row := range r.rows {
			if row.question != q || row.caption == "" {
				continue
			}
			ours, _, _ := strings.Cut(row.ours, " (")
			text(0, ` font-weight="bold"`, row.caption)
			bar(min(1, row.ratio), ourColour, "r3build: "+ours)
			bar(min(1, 1/row.ratio), peerColour, row.peerName+": "+row.peer)
			y += pairGap
		}
	}
	text(0, ` font-size="12"`, "Shorter is better. Each pair has its own scale.")
	const page = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 %d %d" width="%[1]d" height="%[2]d" role="img" font-family="system-ui, sans-serif" font-size="14" fill="%s">
<title>r3build beside other tools</title>
%s</svg>
`
	return fmt.Appendf(nil, page, chartWidth, y, textColour, body.String())
}
