//go:build linux

package main

import (
	"encoding/xml"
	"strings"
	"testing"
	"time"
)

func sampleReport() *report {
	r := &report{}
	r.size(outputSize, "The zip", 4000, "R&D's <packer>", 1000).aimAt(1).chart("A size")
	r.time(saveTime, "A save", sample{time: 100 * time.Millisecond, ready: 150 * time.Millisecond}, "tar", sample{time: time.Second}).aimAt(0.1).chart("A time")
	r.limit(footprint, "Memory", 1<<20, 2<<20)
	return r
}

func TestRowsAreGroupedAndJudged(t *testing.T) {
	var out strings.Builder
	sampleReport().print(&out)
	rest := out.String()
	for _, want := range []string{
		string(saveTime), "| A save | 100 ms (ready after 150 ms) | tar: 1.00 s | 0.100 | 0.1, met |",
		string(outputSize), "| 4.000 | 1, **missed** |", string(footprint), "| 0.500 | 1, met |",
	} {
		_, after, found := strings.Cut(rest, want)
		if !found {
			t.Fatalf("%q is missing or out of order in %s", want, out.String())
		}
		rest = after
	}
}

func TestBarsAreInProportion(t *testing.T) {
	var chart struct {
		Bars []struct {
			Width int `xml:"width,attr"`
		} `xml:"rect"`
	}
	if err := xml.Unmarshal(sampleReport().drawChart(), &chart); err != nil || len(chart.Bars) != 4 {
		t.Fatalf("got %v: %v", chart, err)
	}
	for i, want := range []int{longestBar / 10, longestBar, longestBar, longestBar / 4} {
		if chart.Bars[i].Width != want {
			t.Errorf("bar %d is %d wide, want %d", i, chart.Bars[i].Width, want)
		}
	}
}
