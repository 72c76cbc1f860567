package r3patch

import (
	"encoding/binary"
	"sort"

	"github.com/zeebo/xxh3"
)

// A stream is the content of several files, end to end.
type stream struct {
	files []*File
	ends  []int64
}

// A span is a range of a stream.
type span struct {
	start, end int64
}

func (s span) size() int64 { return s.end - s.start }

// within returns the part of s that is in limit. Its size may be 0.
func (s span) within(limit span) span {
	start := min(max(s.start, limit.start), limit.end)
	return span{start, max(start, min(s.end, limit.end))}
}

func (s span) moved(distance int64) span { return span{s.start + distance, s.end + distance} }

func totalSize(spans []span) (size int64) {
	for _, s := range spans {
		size += s.size()
	}
	return size
}

func (s *stream) add(f *File) {
	s.ends = append(s.ends, s.size()+f.Size)
	s.files = append(s.files, f)
}

func (s *stream) size() int64 {
	if len(s.ends) == 0 {
		return 0
	}
	return s.ends[len(s.ends)-1]
}

// span returns where a file is.
func (s *stream) span(file int) span { return span{s.ends[file] - s.files[file].Size, s.ends[file]} }

// fileAt returns the number of the file that holds a byte.
func (s *stream) fileAt(offset int64) int {
	return sort.Search(len(s.ends), func(i int) bool { return s.ends[i] > offset })
}

// ReadAt implements io.ReaderAt, for a range that is inside the stream.
func (s *stream) ReadAt(p []byte, offset int64) (n int, err error) {
	for file := s.fileAt(offset); n < len(p); file++ {
		whole := s.span(file)
		part := span{offset, offset + int64(len(p))}.within(whole)
		if part.size() == 0 {
			continue
		}
		if err := s.files[file].readAt(p[n:][:part.size()], part.start-whole.start); err != nil {
			return n, err
		}
		n += int(part.size())
	}
	return n, nil
}

// gather reads spans end to end into buffer, which has room for them.
func (s *stream) gather(buffer []byte, spans ...span) ([]byte, error) {
	buffer = buffer[:totalSize(spans)]
	rest := buffer
	for _, part := range spans {
		if _, err := s.ReadAt(rest[:part.size()], part.start); err != nil {
			return nil, err
		}
		rest = rest[part.size():]
	}
	return buffer, nil
}

// sum stands for the paths and content of the files.
func (s *stream) sum() uint64 {
	sum := xxh3.New()
	var row []byte
	for _, f := range s.files {
		row = append(append(row[:0], f.Path...), 0)
		row = binary.LittleEndian.AppendUint64(row, uint64(f.Size))
		row = binary.LittleEndian.AppendUint64(row, f.Hash)
		_, _ = sum.Write(row) // a hash takes everything
	}
	return sum.Sum64()
}
