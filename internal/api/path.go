package api

import (
	"encoding/json"
	"unicode/utf8"
)

// FilePath is a file's path. In JSON it is a string, or {"raw": base64} if it is not UTF-8.
type FilePath string

type rawPath struct {
	Raw []byte `json:"raw"`
}

// MarshalJSON implements json.Marshaler.
func (p FilePath) MarshalJSON() ([]byte, error) {
	if utf8.ValidString(string(p)) {
		return json.Marshal(string(p))
	}
	return json.Marshal(rawPath{[]byte(p)})
}

// UnmarshalJSON implements json.Unmarshaler.
func (p *FilePath) UnmarshalJSON(data []byte) error {
	var raw rawPath
	if json.Unmarshal(data, &raw) != nil {
		return json.Unmarshal(data, (*string)(p))
	}
	*p = FilePath(raw.Raw)
	return nil
}
