package content

import "context"

// SameOnDisk reports whether two files hold the same bytes. A file that cannot be
// read is the same as no other.
func SameOnDisk(ctx context.Context, a, b string) bool {
	first, second := &File{Disk: a}, &File{Disk: b}
	return first.Measure(ctx) == nil && second.Measure(ctx) == nil && first.Same(second)
}
