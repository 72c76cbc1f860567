//go:build linux

package main

import (
	"fmt"
	"io"
	"log"
	"strings"
	"time"

	"github.com/r3build/r3build/internal/text/human"
)

// A question is what a user wants to know, and heads the table that answers it.
type question string

const (
	saveTime    question = "How soon is a save packed?"
	buildTime   question = "How long does a build take?"
	releaseTime question = "How long does a release take?"
	outputSize  question = "How large is the download?"
	updateSize  question = "How small is an update?"
	updateTime  question = "How long does an update take?"
	footprint   question = "What does it cost my computer?"
	windowTime  question = "Does the window keep up?"
)

var questions = []question{saveTime, buildTime, releaseTime, outputSize, updateSize, updateTime, footprint, windowTime}

// A row compares one figure of ours with a peer's, or with a limit.
type row struct {
	question question
	work     string
	// ours and peer are the figures as shown, and ratio is ours over the peer's.
	ours, peerName, peer string
	ratio                float64
	// goal is the highest ratio that we accept, or 0.
	goal float64
	// caption, if set, puts the row in the chart.
	caption string
}

// A report collects the rows of one run.
type report struct {
	rows []*row
	// setUpRows are the lines of the table of saves to each game.
	setUpRows []string
	// patchRows are the lines of the table that compares the patchers.
	patchRows []string
}

// add also logs the row, since a whole run takes many minutes.
func (r *report) add(added row) *row {
	log.Printf("%s: %s, against %s: %s", added.work, added.ours, added.peerName, added.peer)
	r.rows = append(r.rows, &added)
	return &added
}

func (r *report) time(q question, work string, ours sample, peerName string, peer sample) *row {
	shown := showTime(ours.time)
	if ours.ready > 0 {
		shown += " (ready after " + showTime(ours.ready) + ")"
	}
	return r.add(row{question: q, work: work, ours: shown, peerName: peerName, peer: showTime(peer.time), ratio: float64(ours.time) / float64(peer.time)})
}

func (r *report) size(q question, work string, ours int64, peerName string, peer int64) *row {
	return r.add(row{question: q, work: work, ours: showSize(ours), peerName: peerName, peer: showSize(peer), ratio: float64(ours) / float64(peer)})
}

// limit adds a size that must not pass a limit.
func (r *report) limit(q question, work string, ours, limit int64) {
	r.size(q, work, ours, "the limit", limit).aimAt(1)
}

func (r *row) aimAt(goal float64) *row {
	r.goal = goal
	return r
}

func (r *row) chart(caption string) { r.caption = caption }

func showTime(d time.Duration) string {
	if d < time.Second {
		return human.Duration(d)
	}
	return fmt.Sprintf("%.2f s", d.Seconds())
}

// showSize is exact for patches, whose goals are in bytes.
func showSize(bytes int64) string {
	switch {
	case bytes < 1000:
		return fmt.Sprintf("%d B", bytes)
	case bytes < 1_000_000:
		return fmt.Sprintf("%d,%03d B", bytes/1000, bytes%1000)
	}
	return human.Bytes(bytes)
}

func (r *row) verdict() string {
	switch {
	case r.goal == 0:
		return ""
	case r.ratio > r.goal:
		return fmt.Sprintf("%g, **missed**", r.goal)
	}
	return fmt.Sprintf("%g, met", r.goal)
}

// print writes a Markdown table for each question that has rows.
func (r *report) print(w io.Writer) {
	if len(r.setUpRows) > 0 {
		fmt.Fprint(w, "\n## How soon is a save in the game?\n\n| Game | A usual mod, median | Worst | Ten times as large, median | Worst |\n|---|---|---|---|---|\n")
		fmt.Fprintln(w, strings.Join(r.setUpRows, "\n"))
	}
	for _, q := range questions {
		heading := fmt.Sprintf("\n## %s\n\n| Work | r3build | Compared with | Ratio | Goal |\n|---|---|---|---|---|\n", q)
		for _, row := range r.rows {
			if row.question == q {
				fmt.Fprintf(w, "%s| %s | %s | %s: %s | %.3f | %s |\n", heading, row.work, row.ours, row.peerName, row.peer, row.ratio, row.verdict())
				heading = ""
			}
		}
	}
	if len(r.patchRows) > 0 {
		fmt.Fprint(w, "\n## How do the patchers compare?\n\n| Pair | Tool | Size | To make | Memory | To apply | Memory |\n|---|---|---|---|---|---|---|\n")
	}
	for _, line := range r.patchRows {
		fmt.Fprintln(w, line)
	}
}
