package reloaded2

import (
	"regexp"
	"strconv"
	"strings"
)

// nuGetVersion matches up to four numbers, then perhaps labels, then perhaps metadata.
// A label that is a number has no zero in front.
var nuGetVersion = regexp.MustCompile(`^(\d+(?:\.\d+){0,3})(-` + label + `(?:\.` + label + `)*)?(\+[0-9A-Za-z-]+(?:\.[0-9A-Za-z-]+)*)?$`)

const label = `(?:0|[1-9]\d*|\d*[A-Za-z-][0-9A-Za-z-]*)`

// splitVersion returns the parts of a version, with their signs in front. The numbers
// are nil if NuGet, whose rules the launcher follows, cannot read it.
func splitVersion(v string) (numbers []string, labels, metadata string) {
	match := nuGetVersion.FindStringSubmatch(v)
	if match == nil {
		return nil, "", ""
	}
	for digits := range strings.SplitSeq(match[1], ".") {
		number, err := strconv.ParseInt(digits, 10, 32)
		if err != nil {
			return nil, "", ""
		}
		numbers = append(numbers, strconv.FormatInt(number, 10))
	}
	return numbers, match[2], match[3]
}

func isNuGetVersion(v string) bool {
	numbers, _, _ := splitVersion(v)
	return numbers != nil
}

// printVersion returns the text that the launcher looks a version up by. NuGet prints one
// as it was written, unless it has metadata or several labels.
func printVersion(v string) string {
	numbers, labels, metadata := splitVersion(v)
	if metadata == "" && !strings.Contains(labels, ".") {
		return v
	}
	for len(numbers) < 3 {
		numbers = append(numbers, "0")
	}
	if len(numbers) == 4 && numbers[3] == "0" {
		numbers = numbers[:3]
	}
	return strings.Join(numbers, ".") + labels
}
