package process

import (
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

func TestAProgramIsFoundByItsName(t *testing.T) {
	if runtime.GOOS == "darwin" {
		t.Skip("macOS has no list of processes to read")
	}
	own := filepath.Base(os.Args[0])
	if !IsRunning(strings.ToUpper(own)) || IsRunning("not-"+own) {
		t.Errorf("%s is not told from other programs", own)
	}
}
