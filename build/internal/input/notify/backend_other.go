//go:build !linux && !windows

package notify

import "errors"

// Open fails, so that the caller polls: kqueue takes a descriptor for every
// file, which would leave none to build with.
func Open(*Queue) (Backend, error) { return nil, errors.ErrUnsupported }

// Explain returns err.
func Explain(err error) error { return err }
