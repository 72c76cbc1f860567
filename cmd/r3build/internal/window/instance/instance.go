// Package instance lets a second start of the window find the one that has a mod open.
//
// A window holds a lock for its mod, and leaves its address beside it. The system drops
// the lock however the window ends, so an address is never taken for a live one by mistake.
package instance

import (
	"crypto/sha256"
	"fmt"
	"os"
	"path/filepath"

	"github.com/gofrs/flock"

	"github.com/r3build/r3build/internal/fs/filestat"
)

// A Claim is a window's hold on a mod.
type Claim struct {
	lock        *flock.Flock
	addressFile string
}

// A TakenError says that another window has the mod open.
type TakenError struct{ Address string }

func (*TakenError) Error() string { return "this mod is open in another r3build already" }

// Take claims a mod's folder, or with "" the list of mods, for the window at an address.
// The records are kept in dir. If another window was first, the error is a [*TakenError].
func Take(dir, folder, address string) (*Claim, error) {
	// An address holds its window's key, so only this user may read it.
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, err
	}
	// Taking turns keeps anyone from seeing a new lock with an old address.
	turn := flock.New(filepath.Join(dir, "turn.lock"))
	if err := turn.Lock(); err != nil {
		return nil, err
	}
	defer turn.Close()

	if folder != "" {
		folder = filestat.Resolve(folder)
	}
	name := filepath.Join(dir, fmt.Sprintf("%.16x", sha256.Sum256([]byte(folder))))
	claim := &Claim{lock: flock.New(name + ".lock"), addressFile: name + ".address"}
	isFirst, err := claim.lock.TryLock()
	if err != nil {
		return nil, err
	}
	if !isFirst {
		running, err := os.ReadFile(claim.addressFile)
		if err != nil {
			return nil, err
		}
		return nil, &TakenError{Address: string(running)}
	}
	if err := os.WriteFile(claim.addressFile, []byte(address), 0o600); err != nil {
		claim.Release()
		return nil, err
	}
	return claim, nil
}

// Release lets another window have the mod. A nil claim holds nothing.
func (c *Claim) Release() {
	if c != nil {
		_ = os.Remove(c.addressFile) // without the lock, nobody reads it
		c.lock.Close()
	}
}
