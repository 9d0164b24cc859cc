// Package proto stands in for protobuf's, and works from the struct tags of generated
// messages. It knows the types that ours use: unsigned integers, booleans, bytes,
// strings, messages, and lists of them. Unknown fields are dropped.
package proto

import (
	"bytes"
	"errors"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"sync"
	"unicode/utf8"

	"google.golang.org/protobuf/encoding/protowire"
)

var errMalformed = errors.New("malformed protobuf")

// Message is a pointer to a generated struct.
type Message interface{ Reset() }

// field is where a struct keeps a field's number.
type field struct {
	number protowire.Number
	index  int
}

var known sync.Map // from reflect.Type to []field

// fieldsOf returns a message's fields in the order of their numbers.
func fieldsOf(t reflect.Type) []field {
	if fields, ok := known.Load(t); ok {
		return fields.([]field)
	}
	var fields []field
	for i := range t.NumField() {
		if tag := strings.Split(t.Field(i).Tag.Get("protobuf"), ","); len(tag) > 1 {
			number, _ := strconv.Atoi(tag[1])
			fields = append(fields, field{protowire.Number(number), i})
		}
	}
	slices.SortFunc(fields, func(a, b field) int { return int(a.number - b.number) })
	known.Store(t, fields)
	return fields
}

func isList(t reflect.Type) bool {
	return t.Kind() == reflect.Slice && t.Elem().Kind() != reflect.Uint8
}

func isVarint(t reflect.Type) bool {
	return t.Kind() == reflect.Bool || t.Kind() == reflect.Uint32 || t.Kind() == reflect.Uint64
}

// MarshalOptions changes nothing: the encoding is always deterministic.
type MarshalOptions struct{ Deterministic bool }

// MarshalAppend appends m's encoding. It never fails.
func (MarshalOptions) MarshalAppend(to []byte, m Message) ([]byte, error) {
	return appendMessage(to, reflect.ValueOf(m).Elem()), nil
}

// Marshal encodes m.
func (o MarshalOptions) Marshal(m Message) ([]byte, error) { return o.MarshalAppend(nil, m) }

// Marshal encodes m.
func Marshal(m Message) ([]byte, error) { return MarshalOptions{}.Marshal(m) }

// Size returns the length of m's encoding.
func Size(m Message) int { return len(appendMessage(nil, reflect.ValueOf(m).Elem())) }

func appendMessage(to []byte, m reflect.Value) []byte {
	for _, f := range fieldsOf(m.Type()) {
		switch v := m.Field(f.index); {
		case v.IsZero(), v.Kind() == reflect.Slice && v.Len() == 0:
		case !isList(v.Type()):
			to = appendField(to, f.number, v)
		case isVarint(v.Type().Elem()):
			var packed []byte
			for i := range v.Len() {
				packed = protowire.AppendVarint(packed, varint(v.Index(i)))
			}
			to = protowire.AppendBytes(protowire.AppendTag(to, f.number, protowire.BytesType), packed)
		default:
			for i := range v.Len() {
				to = appendField(to, f.number, v.Index(i))
			}
		}
	}
	return to
}

func varint(v reflect.Value) uint64 {
	if v.Kind() == reflect.Bool {
		return protowire.EncodeBool(v.Bool())
	}
	return v.Uint()
}

func appendField(to []byte, number protowire.Number, v reflect.Value) []byte {
	if isVarint(v.Type()) {
		return protowire.AppendVarint(protowire.AppendTag(to, number, protowire.VarintType), varint(v))
	}
	to = protowire.AppendTag(to, number, protowire.BytesType)
	switch v.Kind() {
	case reflect.String:
		return protowire.AppendString(to, v.String())
	case reflect.Pointer:
		return protowire.AppendBytes(to, appendMessage(nil, v.Elem()))
	}
	return protowire.AppendBytes(to, v.Bytes())
}

// Unmarshal resets m and decodes raw into it. It keeps no part of raw.
func Unmarshal(raw []byte, m Message) error {
	m.Reset()
	return merge(raw, reflect.ValueOf(m).Elem())
}

func merge(raw []byte, m reflect.Value) error {
	fields := fieldsOf(m.Type())
	for len(raw) > 0 {
		number, kind, tag := protowire.ConsumeTag(raw)
		if tag < 0 || number > protowire.MaxValidNumber {
			return errMalformed
		}
		size := protowire.ConsumeFieldValue(number, kind, raw[tag:])
		if size < 0 {
			return errMalformed
		}
		if i := slices.IndexFunc(fields, func(f field) bool { return f.number == number }); i >= 0 {
			if err := mergeField(raw[tag:tag+size], kind, m.Field(fields[i].index)); err != nil {
				return err
			}
		}
		raw = raw[tag+size:]
	}
	return nil
}

// mergeField takes a value of the wrong wire type for an unknown field, as protobuf does.
func mergeField(raw []byte, kind protowire.Type, v reflect.Value) error {
	t, list := v.Type(), isList(v.Type())
	if list {
		t = t.Elem()
	}
	next := func() reflect.Value {
		if !list {
			return v
		}
		v.Grow(1)
		v.SetLen(v.Len() + 1)
		return v.Index(v.Len() - 1)
	}
	if kind == protowire.BytesType {
		raw, _ = protowire.ConsumeBytes(raw)
	}
	switch {
	case isVarint(t) && (kind == protowire.VarintType || list && kind == protowire.BytesType):
		for len(raw) > 0 {
			n, size := protowire.ConsumeVarint(raw)
			if size < 0 {
				return errMalformed
			}
			if raw = raw[size:]; t.Kind() == reflect.Bool {
				next().SetBool(n != 0)
			} else {
				next().SetUint(n)
			}
		}
	case isVarint(t), kind != protowire.BytesType:
	case t.Kind() == reflect.String:
		if !utf8.Valid(raw) {
			return errMalformed
		}
		next().SetString(string(raw))
	case t.Kind() == reflect.Pointer:
		m := next()
		if m.IsNil() {
			m.Set(reflect.New(t.Elem()))
		}
		return merge(raw, m.Elem())
	default:
		next().SetBytes(bytes.Clone(raw))
	}
	return nil
}
