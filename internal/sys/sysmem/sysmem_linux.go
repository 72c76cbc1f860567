package sysmem

import (
	"os"
	"path"
	"strconv"
	"strings"

	"golang.org/x/sys/unix"
)

// Available returns the least that the machine, the control group and the
// process's resource limits leave, in bytes.
func Available() int64 {
	least := int64(unknown)
	if kib, ok := number("/proc/meminfo", "MemAvailable:"); ok {
		least = kib << 10
	}
	limits := []string{"/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"}
	for group := word("/proc/self/cgroup", "0::"); len(group) > 1; group = path.Dir(group) {
		limits = append(limits, "/sys/fs/cgroup"+group+"/memory.max")
	}
	for _, file := range limits {
		if limit, ok := number(file, ""); ok {
			least = min(least, limit)
		}
	}
	for resource, label := range map[int]string{unix.RLIMIT_AS: "VmSize:", unix.RLIMIT_DATA: "VmData:"} {
		var limit unix.Rlimit
		if unix.Getrlimit(resource, &limit) == nil && limit.Cur < unknown {
			used, _ := number("/proc/self/status", label)
			least = min(least, int64(limit.Cur)-used<<10)
		}
	}
	return max(0, least)
}

// word returns the first word after label in a file, or "".
func word(file, label string) string {
	text, _ := os.ReadFile(file)
	_, rest, _ := strings.Cut(string(text), label)
	for first := range strings.FieldsSeq(rest) {
		return first
	}
	return ""
}

func number(file, label string) (int64, bool) {
	n, err := strconv.ParseInt(word(file, label), 10, 64)
	return n, err == nil
}
