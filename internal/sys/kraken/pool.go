package kraken

import (
	"errors"
	"fmt"
	"sync"
)

// ErrNoHelper is in the error of a [Pool] that cannot start a helper with its library.
var ErrNoHelper = errors.New("the library for compressed files cannot be used")

// A Pool runs a library in helper processes, one for each caller that is at work. It starts
// them as they are needed. They end with Close, or else with this process.
type Pool struct {
	Library string

	mu   sync.Mutex
	idle []*helper
}

// Decompress returns the size bytes that a stream holds. The stream may be a stranger's.
func (p *Pool) Decompress(stream []byte, size int) ([]byte, error) {
	// A helper that has served others may have been harmed by one of their streams, so
	// only a fresh one's failure counts.
	if h := p.takeIdle(); h != nil {
		if plain, err := p.decompressWith(h, stream, size); err == nil {
			return plain, nil
		}
	}
	h, err := p.start()
	if err != nil {
		return nil, err
	}
	return p.decompressWith(h, stream, size)
}

func (p *Pool) decompressWith(h *helper, stream []byte, size int) ([]byte, error) {
	limit := h.limit()
	plain, err := h.ask(message{decompressRequest, size, stream}, size)
	limit.Stop()
	if err != nil || len(plain) != size {
		h.stop()
		return nil, errUndecodable
	}
	p.give(h)
	return plain, nil
}

// maxLeaked is how much the library may leak in one process.
const maxLeaked = 96 << 20

// leakOf returns about how much WolvenKit's library leaks when it compresses some bytes.
func leakOf(plain []byte, level Level) int64 {
	if level == Quick {
		return 256<<10 + int64(len(plain))
	}
	return 512<<10 + 4*int64(len(plain))
}

func (p *Pool) compress(plain []byte, level Level) (_ []byte, err error) {
	h := p.takeIdle()
	if h == nil {
		if h, err = p.start(); err != nil {
			return nil, err
		}
	}
	stream, err := h.ask(message{compressRequest, int(level), plain}, bound(len(plain)))
	h.leaked += leakOf(plain, level)
	if err != nil || h.leaked > maxLeaked {
		h.stop()
	} else {
		p.give(h)
	}
	return stream, err
}

func (p *Pool) start() (*helper, error) {
	h, err := startHelper(p.Library)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrNoHelper, err)
	}
	return h, nil
}

func (p *Pool) takeIdle() (h *helper) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if last := len(p.idle) - 1; last >= 0 {
		h, p.idle = p.idle[last], p.idle[:last]
	}
	return h
}

func (p *Pool) give(h *helper) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.idle = append(p.idle, h)
}

// Close ends the helpers. No call may be under way.
func (p *Pool) Close() {
	for h := p.takeIdle(); h != nil; h = p.takeIdle() {
		h.stop()
	}
}
