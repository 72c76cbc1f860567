package main

import (
	"fmt"
	"io/fs"
	"strings"
	"testing"

	"github.com/r3build/r3build/internal/text/human"
)

func TestAdviceIsAddedOnceWhateverAFileIsCalled(t *testing.T) {
	missing := &fs.PathError{Op: "open", Path: "red; blue.zip", Err: fs.ErrNotExist}
	if got := explain(missing); !strings.HasSuffix(got, "check the path") {
		t.Errorf("got %q", got)
	}
	if got := explain(fmt.Errorf("mod: %w", human.Advisef("%w, so release again", missing))); !strings.HasSuffix(got, "release again") {
		t.Errorf("got %q", got)
	}
}
