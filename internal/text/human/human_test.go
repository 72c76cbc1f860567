package human

import (
	"testing"
	"time"
)

func TestWording(t *testing.T) {
	for _, c := range []struct{ got, want string }{
		{Bytes(1023), "1023 B"},
		{Bytes(1536), "1.5 KiB"},
		{Bytes(5 << 30), "5.0 GiB"},
		{Bytes(1<<63 - 1), "8.0 EiB"},
		{Duration(38 * time.Millisecond), "38 ms"},
		{Duration(2100 * time.Millisecond), "2.1 s"},
		{Count(1, "file"), "1 file"},
		{Count(0, "file"), "0 files"},
		{Some([]string{"a", "b", "c"}, 2), "a, b and 1 more"},
		{Suggest("sorce", []string{"format", "source"}), `did you mean "source"?`},
		{Suggest("zzz", []string{"format", "source"}), "use one of: format, source"},

		{Printable("café/地図"), "café/地図"},
		{Printable("a\x1b[2J\r\n\x7f\xff"), `a\x1b[2J\x0d\x0a\x7f\xff`},
		{Printable("\u009b\u202e"), `\u009b\u202e`},

		{Redact("fetch https://me:pw@example.com/a.nx?token=x: gone"), "fetch https://example.com/a.nx: gone"},
		{Redact(`Get "HTTP://me:p@w@example.com/#key"`), `Get "HTTP://example.com/"`},
		{Redact("is it a.nx? yes"), "is it a.nx? yes"},
	} {
		if c.got != c.want {
			t.Errorf("got %q, want %q", c.got, c.want)
		}
	}
}
