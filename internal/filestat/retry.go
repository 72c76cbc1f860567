package filestat

import "time"

// patience outlasts an editor's save or a virus scan. A game holds its files
// for far longer, which callers handle where the user can see it.
const patience = 2 * time.Second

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
	var waited time.Duration
	for pause := time.Millisecond; !try() && waited < patience; pause = min(2*pause, 200*time.Millisecond) {
		time.Sleep(pause)
		waited += pause
	}
}
