package archivefs

import (
	"io"

	"github.com/r3build/r3build/formats/internal/wire"
)

// Checked reads exactly size bytes of r and copies them to sum. After the last of
// them it calls matches, and fails in place of that read if the answer is false.
func Checked(r io.Reader, size int64, sum io.Writer, matches func() bool) io.ReadCloser {
	return &checked{r: r, left: size, sum: sum, matches: matches}
}

type checked struct {
	r       io.Reader
	left    int64
	sum     io.Writer
	matches func() bool
	err     error
}

func (c *checked) Read(p []byte) (n int, err error) {
	if c.err != nil {
		return 0, c.err
	}
	if c.left > 0 {
		n, err = c.r.Read(p[:min(int64(len(p)), c.left)])
		c.left -= int64(n)
		_, _ = c.sum.Write(p[:n]) // writing to a hash cannot fail
	}
	switch {
	case c.left == 0 && c.matches():
		c.err = io.EOF
	case c.left == 0:
		n = 0 // io.ReadFull drops an error that comes with the last bytes
		c.err = wire.Damaged("the content does not match its hash")
	case err == io.EOF:
		c.err = wire.Damaged("the content is %d bytes short", c.left)
	default:
		c.err = err
	}
	return n, c.err
}

func (c *checked) Close() error {
	release(c.r)
	return nil
}
