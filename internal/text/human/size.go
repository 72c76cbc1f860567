package human

import (
	"regexp"
	"strconv"
	"strings"
)

var sizePattern = regexp.MustCompile(`(?i)^\s*(\d+(?:\.\d+)?)\s*(?:([kmgt])i?)?b?\s*$`)

// ParseBytes reads a size such as "16MiB" or "1.5 GB". KB and KiB both mean 1024, as
// on Windows.
func ParseBytes(text string) (bytes int64, ok bool) {
	match := sizePattern.FindStringSubmatch(text)
	if match == nil {
		return 0, false
	}
	number, _ := strconv.ParseFloat(match[1], 64) // one that is too large is refused below
	power := strings.Index(" kmgt", strings.ToLower(match[2]))
	number *= float64(int64(1) << (10 * power))
	if number >= 1<<62 {
		return 0, false
	}
	return int64(number), true
}
