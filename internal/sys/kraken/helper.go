package kraken

// WolvenKit's library ends the process on a damaged stream, and never frees the memory that
// it compresses in. So it can be run in helper processes, which are cheap to replace.
//
// A helper is this very program, started with a variable that this package's init acts on.
// That serves any program that uses r3build as a library, too.

import (
	"bufio"
	"encoding/binary"
	"errors"
	"io"
	"math"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"time"
)

const (
	helperVariable = "R3BUILD_KRAKEN_HELPER"
	// patience is far more than starting takes, or decoding the largest stream.
	patience = 20 * time.Second
)

func init() {
	if path := os.Getenv(helperVariable); path != "" {
		signal.Ignore(os.Interrupt) // a helper ends when its input does
		serve(path, bufio.NewReader(os.Stdin), os.Stdout)
		os.Exit(0)
	}
}

// A message is a request to a helper, or its answer.
type message struct {
	kind messageKind
	// number is the level to compress at, or the size to decompress to.
	number int
	// data is the input, the result, or the reason for a failure.
	data []byte
}

type messageKind byte

const (
	compressRequest messageKind = iota
	decompressRequest
	success
	failure
)

func (m message) send(w io.Writer) error {
	head := binary.LittleEndian.AppendUint32([]byte{byte(m.kind)}, uint32(m.number))
	if _, err := w.Write(binary.LittleEndian.AppendUint32(head, uint32(len(m.data)))); err != nil {
		return err
	}
	_, err := w.Write(m.data)
	return err
}

// receive refuses more data than most, since a helper that has been harmed may send anything.
func receive(r io.Reader, most int) (message, error) {
	var head [9]byte
	if _, err := io.ReadFull(r, head[:]); err != nil {
		return message{}, err
	}
	size := int(binary.LittleEndian.Uint32(head[5:]))
	if size > most {
		return message{}, errors.New("the message is damaged")
	}
	m := message{messageKind(head[0]), int(binary.LittleEndian.Uint32(head[1:])), make([]byte, size)}
	_, err := io.ReadFull(r, m.data)
	return m, err
}

func answerOf(data []byte, err error) message {
	if err != nil {
		return message{kind: failure, data: []byte(err.Error())}
	}
	return message{kind: success, data: data}
}

// serve first says whether the library could be loaded, and then answers each request.
func serve(path string, in io.Reader, out io.Writer) {
	library, err := Load(path)
	if answerOf(nil, err).send(out) != nil || err != nil {
		return
	}
	for {
		request, err := receive(in, math.MaxInt)
		if err != nil {
			return
		}
		var answer message
		if request.kind == compressRequest {
			answer = answerOf(library.compressHere(request.data, Level(request.number)))
		} else {
			answer = answerOf(library.Decompress(request.data, request.number))
		}
		if answer.send(out) != nil {
			return
		}
	}
}

// A helper is a process that has loaded a library. It is for one goroutine.
type helper struct {
	process *exec.Cmd
	in      io.WriteCloser
	out     *bufio.Reader
	// leaked is about how many bytes the library has not freed.
	leaked int64
}

func startHelper(library string) (*helper, error) {
	program, err := os.Executable()
	if err != nil {
		return nil, err
	}
	if library, err = filepath.Abs(library); err != nil {
		return nil, err
	}
	h := &helper{process: exec.Command(program)}
	h.process.Env = append(os.Environ(), helperVariable+"="+library)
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
	if _, err := h.answer(0); err != nil {
		h.stop()
		return nil, err
	}
	return h, nil
}

// limit ends the helper unless the timer is stopped in time.
func (h *helper) limit() *time.Timer {
	return time.AfterFunc(patience, func() { _ = h.process.Process.Kill() }) // it may have ended
}

// ask returns the result of a request, which has at most some bytes.
func (h *helper) ask(request message, most int) ([]byte, error) {
	if err := request.send(h.in); err != nil {
		return nil, err
	}
	return h.answer(most)
}

func (h *helper) answer(most int) ([]byte, error) {
	const longestReason = 64 << 10
	m, err := receive(h.out, max(most, longestReason))
	if err == nil && m.kind != success {
		return nil, errors.New(string(m.data))
	}
	return m.data, err
}

func (h *helper) stop() {
	_ = h.process.Process.Kill() // it may have ended
	_ = h.process.Wait()         // how it ended is of no interest
}
