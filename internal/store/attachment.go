package store

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"

	"lukechampine.com/blake3"

	"github.com/tdht-project/tdht/internal/unit"
)

// Attachment returns the manifest's attachment i, verified, or ErrMissing.
func (v *Video) Attachment(i int) ([]byte, error) {
	if i < 0 || i >= len(v.m.Attachments) {
		return nil, ErrMissing
	}
	data := make([]byte, v.m.Attachments[i].Size)
	if _, err := v.AttachmentAt(i, data, 0); err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	if blake3.Sum256(data) != v.m.Attachments[i].Root {
		return nil, ErrMissing
	}
	return data, nil
}

// AttachmentAt reads part of attachment i, as an io.ReaderAt does. An attachment
// has one hash, so a part is not verified: call Attachment first.
func (v *Video) AttachmentAt(i int, p []byte, off unit.Bytes) (n int, err error) {
	if v.dir.removed.Load() || i < 0 || i >= len(v.m.Attachments) {
		return 0, ErrMissing
	}
	if _, buffered := v.pieces.find(piece{attachmentPiece, unit.Block(i)}); buffered != nil {
		return bytes.NewReader(buffered).ReadAt(p, int64(off))
	}
	f, err := openShared(v.dir.file(numbered(attachmentName, i)).path, os.O_RDONLY)
	if err == nil {
		defer f.Close()
		n, err = f.ReadAt(p, int64(off))
	}
	switch {
	case err == nil || errors.Is(err, io.EOF):
		return n, err
	case lost(err):
		return n, ErrMissing
	}
	return n, fmt.Errorf("read an attachment: %w", err)
}

// PutAttachment verifies and stores attachment i. It fails with ErrBadData.
func (v *Video) PutAttachment(i int, data []byte) error {
	if i < 0 || i >= len(v.m.Attachments) || blake3.Sum256(data) != v.m.Attachments[i].Root {
		return ErrBadData
	}
	if _, err := v.Attachment(i); err == nil {
		return nil
	}
	return v.s.overflow.put(v, piece{attachmentPiece, unit.Block(i)}, data)
}
