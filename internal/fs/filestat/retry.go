package filestat

import "time"

// Patience outlasts an editor's save or a virus scan. A game holds its files
// for far longer, which callers handle where the user can see it.
const Patience = 2 * time.Second

// Retry repeats op for a short while as long as its file is held.
func Retry(op func() error) (err error) {
	Persist(func() bool {
		err = op()
		return err == nil || !Held(err)
	})
	return err
}

// Persist repeats try for a short while, until it is done.
func Persist(try func() (done bool)) {
	PersistFor(Patience, try)
}

// PersistFor repeats try until it is done, or until that much time has passed.
func PersistFor(patience time.Duration, try func() (done bool)) {
	deadline := time.Now().Add(patience)
	pause := time.Millisecond
	for !try() && time.Now().Before(deadline) {
		time.Sleep(pause)
		pause = min(2*pause, 200*time.Millisecond)
	}
}
