// Package desktop asks the system to show things: a page in the browser, or a file in
// its folder. It never opens a file itself, since a mod's file may be a program.
package desktop

import "github.com/pkg/browser"

// OpenPage opens an address in the user's browser. If that was not running yet, it may
// return only when the browser closes.
func OpenPage(address string) error { return browser.OpenURL(address) }
