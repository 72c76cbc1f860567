// Package jsontext changes the members of a JSON object that people or other programs
// have written, and leaves the rest of its text as it is.
package jsontext

import (
	"bytes"
	"encoding/json"
	"errors"
	"reflect"
	"slices"
	"strings"
)

// An Object is the text of a JSON object.
type Object struct {
	Text    string
	members []member
}

type member struct {
	key string
	// The value's text is Text[start:end].
	start, end int
}

// Parse reads strict JSON.
func Parse(text string) (*Object, error) {
	if err := json.Unmarshal([]byte(text), new(json.RawMessage)); err != nil {
		return nil, err
	}
	decoder := json.NewDecoder(strings.NewReader(text))
	if first, err := decoder.Token(); err != nil || first != json.Delim('{') {
		return nil, errors.New("it is not a JSON object")
	}
	o := &Object{Text: text}
	for decoder.More() {
		key, err := decoder.Token()
		if err != nil {
			return nil, err
		}
		var value json.RawMessage
		if err := decoder.Decode(&value); err != nil {
			return nil, err
		}
		end := int(decoder.InputOffset())
		o.members = append(o.members, member{key.(string), end - len(value), end})
	}
	return o, nil
}

// Keys returns the keys in the order of the text.
func (o *Object) Keys() (keys []string) {
	for _, m := range o.members {
		keys = append(keys, m.key)
	}
	return keys
}

// find returns the last member with a key, which is the one that readers take.
func (o *Object) find(key string) int {
	for i, m := range slices.Backward(o.members) {
		if m.key == key {
			return i
		}
	}
	return -1
}

// Get returns the text of a key's value, or "" if there is none.
func (o *Object) Get(key string) Value {
	at := o.find(key)
	if at < 0 {
		return ""
	}
	return Value(o.Text[o.members[at].start:o.members[at].end])
}

// Set gives a key a value, or with the empty one removes it. A new key goes last.
func (o *Object) Set(key string, value Value) {
	at := o.find(key)
	switch {
	case value == "" && at < 0:
	case value == "":
		o.remove(at)
	case at >= 0:
		o.replace(o.members[at].start, o.members[at].end, o.format(value))
	case len(o.members) == 0:
		o.replace(o.opening(), o.opening(), string(encode(key))+": "+o.format(value))
	default:
		end := o.members[len(o.members)-1].end
		o.replace(end, end, ","+o.lead()+string(encode(key))+": "+o.format(value))
	}
}

func (o *Object) remove(at int) {
	end := o.members[at].end
	switch {
	case at > 0:
		o.replace(o.members[at-1].end, end, "")
	case len(o.members) > 1:
		o.replace(o.opening(), end+strings.IndexByte(o.Text[end:], ',')+1, "")
	default:
		o.replace(o.opening(), end, "")
	}
}

func (o *Object) replace(start, end int, text string) {
	if changed, err := Parse(o.Text[:start] + text + o.Text[end:]); err == nil {
		*o = *changed
	}
}

// opening is the offset just after the first brace.
func (o *Object) opening() int { return strings.IndexByte(o.Text, '{') + 1 }

// lead is the white space before the first key.
func (o *Object) lead() string {
	rest := o.Text[o.opening():]
	return rest[:len(rest)-len(strings.TrimLeft(rest, " \t\r\n"))]
}

// format lays a value out as the object is.
func (o *Object) format(value Value) string {
	var compact, indented bytes.Buffer
	_ = json.Compact(&compact, []byte(value)) // a Value is valid
	lead := o.lead()
	lastLine := strings.LastIndexByte(lead, '\n')
	if lastLine < 0 {
		return compact.String()
	}
	indent := lead[lastLine+1:]
	_ = json.Indent(&indented, compact.Bytes(), indent, indent) // and so is its compact form
	if strings.Contains(lead, "\r\n") {
		return strings.ReplaceAll(indented.String(), "\n", "\r\n")
	}
	return indented.String()
}

// A Value is the text of one JSON value, or is empty for none.
type Value string

func (v Value) decode() (decoded any) {
	decoder := json.NewDecoder(strings.NewReader(string(v)))
	decoder.UseNumber()
	_ = decoder.Decode(&decoded) // no value is the same as null
	return decoded
}

func encode(value any) Value {
	var text strings.Builder
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(value) // what was decoded always encodes
	return Value(strings.TrimSpace(text.String()))
}

// Equal reports whether two values mean the same.
func (v Value) Equal(other Value) bool { return reflect.DeepEqual(v.decode(), other.decode()) }

// IsBlank reports whether the value is absent, null, or an empty string, list or object.
func (v Value) IsBlank() bool { return slices.ContainsFunc([]Value{"", `""`, "[]", "{}"}, v.Equal) }

// Merge returns a value with both of two sets of changes to a base. Objects are merged
// by key, and lists as sets. Where the two disagree, ours wins.
func Merge(base, ours, theirs Value) Value {
	switch {
	case theirs.Equal(base), theirs.Equal(ours):
		return ours
	case ours.Equal(base):
		return theirs
	}
	ourObject, ourErr := Parse(string(ours))
	theirObject, theirErr := Parse(string(theirs))
	if ourErr == nil && theirErr == nil {
		baseObject, err := Parse(string(base))
		if err != nil {
			baseObject = &Object{}
		}
		for _, key := range slices.Concat(ourObject.Keys(), theirObject.Keys()) {
			ourObject.Set(key, Merge(baseObject.Get(key), ourObject.Get(key), theirObject.Get(key)))
		}
		return Value(ourObject.Text)
	}
	ourList, isOurList := ours.decode().([]any)
	theirList, isTheirList := theirs.decode().([]any)
	if isOurList && isTheirList {
		baseList, _ := base.decode().([]any)
		return encode(mergeLists(baseList, ourList, theirList))
	}
	return ours
}

func mergeLists(base, ours, theirs []any) []any {
	has := func(list []any, item any) bool {
		return slices.ContainsFunc(list, func(other any) bool { return reflect.DeepEqual(item, other) })
	}
	merged := slices.DeleteFunc(ours, func(item any) bool { return has(base, item) && !has(theirs, item) })
	for _, item := range theirs {
		if !has(base, item) && !has(merged, item) {
			merged = append(merged, item)
		}
	}
	return merged
}
