//go:build cgo

package codec

/*
#include <stddef.h>
#include <stdlib.h>
#ifdef __linux__
#include <sys/mman.h>
#endif

// github.com/DataDog/zstd links all of libzstd but wraps little of it.
typedef struct ZSTD_CCtx_s ZSTD_CCtx;
typedef struct {
	void *(*allocate)(void *, size_t);
	void (*release)(void *, void *);
	void *opaque;
} ZSTD_customMem;
ZSTD_CCtx *ZSTD_createCCtx_advanced(ZSTD_customMem);
size_t ZSTD_freeCCtx(ZSTD_CCtx *);
size_t ZSTD_CCtx_reset(ZSTD_CCtx *, int);
size_t ZSTD_CCtx_setParameter(ZSTD_CCtx *, int, int);
size_t ZSTD_CCtx_refPrefix(ZSTD_CCtx *, const void *, size_t);
size_t ZSTD_compress2(ZSTD_CCtx *, void *, size_t, const void *, size_t);
unsigned ZSTD_isError(size_t);
const char *ZSTD_getErrorName(size_t);
const char *ZSTD_versionString(void);

enum {
	reset_all = 3,
	c_level = 100, c_window_log = 101, c_hash_log = 102, c_chain_log = 103, c_search_log = 104,
	c_target_length = 106, c_long_matching = 160, c_long_hash_log = 161, c_long_min_match = 162,
	c_long_bucket_log = 163, c_long_rate_log = 164,
	c_checksum = 201, c_workers = 400, c_job_size = 401, c_overlap_log = 402,
	// Without this, the result depends on whether the prefix happens to lie
	// just before the input in memory.
	c_deterministic_prefix = 1012,
	c_block_splitter = 1017, never_split = 1,
	sixteenth_of_window = 5,
};

// High levels jump about in tables of hundreds of megabytes, and with small pages
// spend much of their time translating addresses.
static void *r3_allocate(void *opaque, size_t size) {
#ifdef MADV_HUGEPAGE
	const size_t huge = 2 << 20;
	void *memory;
	if (size >= 4 * huge && posix_memalign(&memory, huge, size) == 0) {
		madvise(memory, size, MADV_HUGEPAGE);
		return memory;
	}
#endif
	return malloc(size);
}

static void r3_release(void *opaque, void *memory) { free(memory); }

static ZSTD_CCtx *r3_create(void) {
	return ZSTD_createCCtx_advanced((ZSTD_customMem){r3_allocate, r3_release, NULL});
}

// One call does it all, so that C keeps no pointer into Go's memory.
static size_t r3_compress(ZSTD_CCtx *c, void *dst, size_t room, const void *src, size_t size,
                          const void *prefix, size_t prefix_size, int level, int far_window,
                          int checksum, int table_log, int shallow, int workers) {
	ZSTD_CCtx_setParameter(c, c_level, level);
	ZSTD_CCtx_setParameter(c, c_checksum, checksum);
	if (table_log) {
		ZSTD_CCtx_setParameter(c, c_chain_log, table_log);
		ZSTD_CCtx_setParameter(c, c_hash_log, table_log - 2);
	}
	if (far_window) {
		ZSTD_CCtx_setParameter(c, c_window_log, far_window);
		ZSTD_CCtx_setParameter(c, c_long_matching, 1);
	}
	if (workers) {
		ZSTD_CCtx_setParameter(c, c_workers, workers);
		ZSTD_CCtx_setParameter(c, c_job_size, (size + 1) / 2);
		ZSTD_CCtx_setParameter(c, c_overlap_log, sixteenth_of_window);
		// Data with few repeats fills a hash table evenly, so a larger one keeps the trees short.
		ZSTD_CCtx_setParameter(c, c_hash_log, table_log);
		// High levels look for distant matches so closely that it costs a third more
		// time. These are the settings of the low levels, and find nearly as much.
		ZSTD_CCtx_setParameter(c, c_long_hash_log, 17);
		ZSTD_CCtx_setParameter(c, c_long_min_match, 64);
		ZSTD_CCtx_setParameter(c, c_long_bucket_log, 3);
		ZSTD_CCtx_setParameter(c, c_long_rate_log, 7);
	}
	if (level > 20 && (workers || !far_window)) {
		// Weighing matches of up to 999 bytes takes half as long again on models,
		// and saves three parts in ten thousand.
		ZSTD_CCtx_setParameter(c, c_target_length, 256);
	}
	if (shallow) {
		ZSTD_CCtx_setParameter(c, c_search_log, 2);
		ZSTD_CCtx_setParameter(c, c_target_length, 64);
	}
	if (prefix_size) {
		ZSTD_CCtx_setParameter(c, c_deterministic_prefix, 1);
		ZSTD_CCtx_refPrefix(c, prefix, prefix_size);
		// The splitter looks at the new file alone, so it cuts up blocks that are one
		// long match, and each piece costs a header.
		ZSTD_CCtx_setParameter(c, c_block_splitter, never_split);
	}
	size_t result = ZSTD_compress2(c, dst, room, src, size);
	ZSTD_CCtx_reset(c, reset_all);
	return result;
}
*/
import "C"

import (
	"errors"
	"math/bits"
	"runtime"
	"sync/atomic"
	"unsafe"

	_ "github.com/DataDog/zstd" // for its C code
)

// Native tells whether zstd is encoded by libzstd.
const Native = true

// ZstdName names the zstd encoder.
func ZstdName() string { return "libzstd " + C.GoString(C.ZSTD_versionString()) }

// idle keeps the contexts of quick levels, which are small and often wanted.
var idle = make(chan *C.ZSTD_CCtx, 64)

const quickLevel = 5

// Zstd compresses src into dst, which has room for Bound(len(src)), as one
// frame that states its content size.
func Zstd(dst, src []byte, level int) ([]byte, error) {
	return compress(dst, src, nil, settings{level: level})
}

// halving counts the calls of ZstdInHalves that are running.
var halving atomic.Int64

// ZstdInHalves is like Zstd, for a large src at a high level. It compresses the two
// halves at once if a core is idle, and gives the same bytes if none is. The second
// half finds only long matches in the first. That costs a few parts in a thousand on
// sounds, but a few in a hundred on text and programs.
func ZstdInHalves(dst, src []byte, level int) ([]byte, error) {
	s := settings{level: level, farWindow: windowFor(len(src) - 1), tableLog: windowFor(len(src) / 2), workers: 1}
	if 2*halving.Add(1) <= int64(runtime.GOMAXPROCS(0)) {
		s.workers = 2
	}
	defer halving.Add(-1)
	return compress(dst, src, nil, s)
}

// Probe is Zstd at a quick level that still finds repeats anywhere in src.
func Probe(dst, src []byte) ([]byte, error) {
	return compress(dst, src, nil, settings{level: 3, farWindow: windowFor(len(src))})
}

func windowFor(size int) int { return min(31, max(10, bits.Len(uint(size)))) }

// Patch is like Zstd, but refers to old as a prefix and adds a checksum.
func Patch(dst, old, src []byte, level int) ([]byte, error) {
	s := settings{level: level, farWindow: windowFor(len(old) + len(src)), checksum: 1}
	// A high level puts every byte of both files in a search tree, which takes most
	// of its time. Long-distance matching finds the matches that count in a large patch,
	// so a shallow tree takes a third of the time and adds only a few hundredths to the size.
	if level >= treeLevel && len(old) > deepLimit {
		s.shallow = 1
	}
	return compress(dst, src, old, s)
}

// ZstdAfter is like Patch, without the checksum. A high level searches the last
// reach bytes thoroughly, which takes ten times as much memory, and finds only
// long matches before those.
func ZstdAfter(dst, prefix, src []byte, level, reach int) ([]byte, error) {
	s := settings{level: level, farWindow: windowFor(len(prefix) + len(src))}
	if level >= treeLevel {
		s.tableLog = windowFor(reach)
	}
	return compress(dst, src, prefix, s)
}

// deepLimit is the largest old file that a patch searches as deeply as its level says.
const deepLimit = 4 << 20

// treeLevel is the first level that keeps a tree of all the bytes in its reach.
const treeLevel = 16

// settings are libzstd's. It chooses for itself those that are 0.
type settings struct {
	level, farWindow, checksum, tableLog, shallow, workers int
}

func compress(dst, src, prefix []byte, s settings) ([]byte, error) {
	var context *C.ZSTD_CCtx
	pool := idle
	if s.level > quickLevel || s.farWindow > 20 {
		pool = nil
	}
	select {
	case context = <-pool:
	default:
		context = C.r3_create()
		if context == nil {
			return nil, errors.New("zstd: out of memory")
		}
	}
	start := func(b []byte) unsafe.Pointer { return unsafe.Pointer(unsafe.SliceData(b)) }
	n := C.r3_compress(context, start(dst), C.size_t(len(dst)), start(src), C.size_t(len(src)),
		start(prefix), C.size_t(len(prefix)), C.int(s.level), C.int(s.farWindow), C.int(s.checksum), C.int(s.tableLog), C.int(s.shallow), C.int(s.workers))
	select {
	case pool <- context:
	default:
		C.ZSTD_freeCCtx(context)
	}
	if C.ZSTD_isError(n) != 0 {
		return nil, errors.New("zstd: " + C.GoString(C.ZSTD_getErrorName(n)))
	}
	return dst[:n], nil
}
