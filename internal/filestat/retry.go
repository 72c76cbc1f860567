package filestat

import "time"

// patience outlasts an editor's save or a virus scan. A game holds its files
// for far longer, which callers handle where the user can see it.
const patience = 2 * time.Second

// Retry repeats op for a short while as long as its file is held.
func Retry(op func() error) error {
	var waited time.Duration
	for pause := time.Millisecond; ; pause = min(2*pause, 200*time.Millisecond) {
		err := op()
		if err == nil || !Held(err) || waited >= patience {
			return err
		}
		time.Sleep(pause)
		waited += pause
	}
}
