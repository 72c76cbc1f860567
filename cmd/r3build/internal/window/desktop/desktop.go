// Package desktop asks the system to show things: a page in the browser, or a file in
// its folder. It never opens a mod's file itself, since that may be a program.
package desktop

import (
	"errors"
	"html"
	"net/url"
	"os"
	"path/filepath"
	"runtime"

	"github.com/pkg/browser"
)

// OpenPage opens an address that holds a key in the user's browser. If that was not running
// yet, it may return only when the browser closes.
//
// Except on Windows, everyone who is logged in can read a program's arguments. So the browser
// is given a private file that leads to the address. An address that works only once would
// not do, since whoever reads it can be quicker than a browser that is starting.
func OpenPage(address string) error {
	if runtime.GOOS == "windows" {
		return browser.OpenURL(address)
	}
	link, err := WriteLink(address)
	if err != nil {
		return err
	}
	return browser.OpenURL(link)
}

// linkPath is in plain sight, since Ubuntu's browsers may read neither a hidden folder nor /tmp.
// All runs share it, so those that are killed leave one file at most.
func linkPath() (string, error) {
	home, err := os.UserHomeDir()
	return filepath.Join(home, "r3build-page.html"), err
}

// WriteLink writes a page that only this user can read and that leads to an address. It
// returns that page's own address.
func WriteLink(address string) (string, error) {
	path, err := linkPath()
	if err != nil {
		return "", err
	}
	// A new file is private, whatever the one that it replaces was.
	file, err := os.CreateTemp(filepath.Dir(path), ".r3build-*")
	if err != nil {
		return "", err
	}
	defer os.Remove(file.Name())
	escaped := html.EscapeString(address)
	_, err = file.WriteString(`<!doctype html><title>r3build</title><meta http-equiv="refresh" content="0; url=` + escaped + `">` +
		`<a href="` + escaped + `">Open r3build</a>` + "\n")
	if err := errors.Join(err, file.Close()); err != nil {
		return "", err
	}
	link := url.URL{Scheme: "file", Path: filepath.ToSlash(path)}
	return link.String(), os.Rename(file.Name(), path)
}

// RemoveLink removes what [WriteLink] wrote, if anything.
func RemoveLink() {
	if path, err := linkPath(); err == nil {
		_ = os.Remove(path) // its key opens nothing once its run is over
	}
}
