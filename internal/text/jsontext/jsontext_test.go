package jsontext

import "testing"

func TestSetKeepsTheLayout(t *testing.T) {
	for _, c := range []struct{ text, key, value, want string }{
		{`{"a":1,"b":2}`, "a", `[ 1, 2 ]`, `{"a":[1,2],"b":2}`},
		{`{}`, "a", `1`, `{"a": 1}`},
		{"{\r\n\t\"a\": 1\r\n}\r\n", "b", `["x"]`, "{\r\n\t\"a\": 1,\r\n\t\"b\": [\r\n\t\t\"x\"\r\n\t]\r\n}\r\n"},
		{`{"a":1, "b":2}`, "a", ``, `{ "b":2}`},
		{`{"a":1, "b":2}`, "b", ``, `{"a":1}`},
		{`{"a":1}`, "a", ``, `{}`},
		{`{"a":1,"a":2}`, "a", `3`, `{"a":1,"a":3}`},
	} {
		o, err := Parse(c.text)
		if err != nil {
			t.Fatal(err)
		}
		if o.Set(c.key, Value(c.value)); o.Text != c.want {
			t.Errorf("%q with %s = %s is %q, want %q", c.text, c.key, c.value, o.Text, c.want)
		}
	}
}

func TestMerge(t *testing.T) {
	for _, c := range [][4]Value{
		{`1`, `2`, `1`, `2`},
		{`1`, `1`, `3`, `3`},
		{`1`, `2`, `3`, `2`},
		{`1`, ``, `1`, ``},
		{`["a","b"]`, `["a","b","c"]`, `["b","d"]`, `["b","c","d"]`},
		{`{"x":{"a":1}}`, `{"x":{"a":2}}`, `{"x":{"a":1,"b":12345678901234567890}}`, `{"x":{"a":2,"b":12345678901234567890}}`},
	} {
		if got := Merge(c[0], c[1], c[2]); !got.Equal(c[3]) {
			t.Errorf("Merge of %q is %s", c, got)
		}
	}
}

func TestOnlyAWholeObjectParses(t *testing.T) {
	for _, text := range []string{``, `[]`, `{"a":`, `{"a":1} x`, `{"a":1,}`} {
		if _, err := Parse(text); err == nil {
			t.Errorf("%q is accepted", text)
		}
	}
}
