package human

import (
	"errors"
	"fmt"
)

// An Adviser is an error whose message says what to do, so that no caller adds to that.
type Adviser interface {
	error
	Advises()
}

type advised struct{ error }

func (advised) Advises()        {}
func (e advised) Unwrap() error { return e.error }

// Advisef is [fmt.Errorf] for a message that wraps a cause and says what to do about it.
func Advisef(format string, args ...any) error { return advised{fmt.Errorf(format, args...)} }

// HasAdvice reports whether err or one of its causes is an [Adviser].
func HasAdvice(err error) bool {
	_, has := errors.AsType[Adviser](err)
	return has
}
