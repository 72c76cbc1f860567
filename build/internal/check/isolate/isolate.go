// Package isolate runs a Kraken library in other processes. WolvenKit's is not hardened, and
// a damaged stream can end the process that decodes it, which must not be a watch.
//
// A helper is this very program, started with a variable that this package's init acts on.
// That serves any program that uses r3build as a library, too.
package isolate

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"sync"
	"time"

	"github.com/r3build/r3build/formats/cr2w"
	"github.com/r3build/r3build/internal/game/checkup"
)

const (
	variable = "R3BUILD_KRAKEN_HELPER"
	// patience is far more than the largest stream takes.
	patience = 20 * time.Second
)

func init() {
	if library := os.Getenv(variable); library != "" {
		signal.Ignore(os.Interrupt) // a helper ends when its input does
		serve(library, bufio.NewReader(os.Stdin), os.Stdout)
		os.Exit(0)
	}
}

// A message is a number and some bytes. A request has the plain size and the stream, and an
// answer has succeeded and the plain bytes, or else failed and the reason.
const failed, succeeded = 0, 1

func send(w io.Writer, number int, data []byte) error {
	message := binary.LittleEndian.AppendUint32(make([]byte, 0, 8+len(data)), uint32(number))
	message = binary.LittleEndian.AppendUint32(message, uint32(len(data)))
	_, err := w.Write(append(message, data...))
	return err
}

func receive(r io.Reader) (number int, data []byte, err error) {
	const largest = 1 << 30
	var head [8]byte
	if _, err := io.ReadFull(r, head[:]); err != nil {
		return 0, nil, err
	}
	size := binary.LittleEndian.Uint32(head[4:])
	if size > largest {
		return 0, nil, errors.New("the message is damaged")
	}
	data = make([]byte, size)
	_, err = io.ReadFull(r, data)
	return int(binary.LittleEndian.Uint32(head[:])), data, err
}

// serve first says whether the library could be loaded, and then answers each request.
func serve(library string, in io.Reader, out io.Writer) {
	answer := func(data []byte, err error) bool {
		if err != nil {
			return send(out, failed, []byte(err.Error())) == nil
		}
		return send(out, succeeded, data) == nil
	}
	decompress, err := cr2w.LoadKraken(library)
	for ok := answer(nil, err) && err == nil; ok; {
		size, stream, err := receive(in)
		ok = err == nil && answer(decompress(stream, size))
	}
}

// A Pool has a helper for each caller that is at work. It starts them as they are needed.
type Pool struct {
	Library string

	mu   sync.Mutex
	idle []*helper
}

type helper struct {
	process *exec.Cmd
	in      io.WriteCloser
	out     *bufio.Reader
}

// Decompress returns the size bytes that a stream holds. If no helper can be started, its
// error is [checkup.ErrNoDecompressor].
func (p *Pool) Decompress(stream []byte, size int) ([]byte, error) {
	// A helper that has served others may have been harmed by one of their streams.
	for _, h := range []*helper{p.take(), nil} {
		isFresh := h == nil
		if isFresh {
			var err error
			if h, err = p.start(); err != nil {
				return nil, fmt.Errorf("%w: %w", checkup.ErrNoDecompressor, err)
			}
		}
		if plain, ok := h.ask(stream, size); ok {
			p.give(h)
			return plain, nil
		}
		h.stop()
		if isFresh {
			break
		}
	}
	return nil, errors.New("its Kraken data does not decode")
}

func (p *Pool) take() (h *helper) {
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
	for h := p.take(); h != nil; h = p.take() {
		h.stop()
	}
}

func (p *Pool) start() (*helper, error) {
	program, err := os.Executable()
	if err != nil {
		return nil, err
	}
	h := &helper{process: exec.Command(program)}
	h.process.Env = append(os.Environ(), variable+"="+p.Library)
	if h.in, err = h.process.StdinPipe(); err != nil {
		return nil, err
	}
	out, err := h.process.StdoutPipe()
	if err != nil {
		return nil, err
	}
	h.out = bufio.NewReaderSize(out, 64<<10)
	if err := h.process.Start(); err != nil {
		return nil, err
	}
	defer h.limit().Stop()
	outcome, reason, err := receive(h.out)
	if err == nil && outcome != succeeded {
		err = errors.New(string(reason))
	}
	if err != nil {
		h.stop()
		return nil, err
	}
	return h, nil
}

// limit ends the helper unless the timer is stopped in time.
func (h *helper) limit() *time.Timer {
	return time.AfterFunc(patience, func() { _ = h.process.Process.Kill() }) // it may have ended
}

func (h *helper) ask(stream []byte, size int) (plain []byte, ok bool) {
	defer h.limit().Stop()
	if send(h.in, size, stream) != nil {
		return nil, false
	}
	outcome, plain, err := receive(h.out)
	return plain, err == nil && outcome == succeeded && len(plain) == size
}

func (h *helper) stop() {
	_ = h.process.Process.Kill() // it may have ended
	_ = h.process.Wait()         // how it ended is of no interest
}
