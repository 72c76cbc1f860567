package buffers

import (
	"os"
	"unsafe"

	"golang.org/x/sys/unix"
)

// adviseHuge asks for huge pages: faulting in small ones costs more than
// filling them.
func adviseHuge(b []byte) {
	skip := int(-uintptr(unsafe.Pointer(&b[0])) & uintptr(os.Getpagesize()-1))
	_ = unix.Madvise(b[skip:], unix.MADV_HUGEPAGE) // only advice
}
