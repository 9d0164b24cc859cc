package main

import (
	"archive/tar"
	"archive/zip"
	"compress/gzip"
	"errors"
	"io"
	"os"
	"time"
)

// writeTar writes the files, inside folder, as a .tar.gz.
func writeTar(w io.Writer, folder string, files []file, date time.Time) error {
	z := gzip.NewWriter(w)
	archive := tar.NewWriter(z)
	err := fill(files, func(f file, size int) (io.Writer, error) {
		return archive, archive.WriteHeader(&tar.Header{Name: folder + "/" + f.inArchive, Mode: int64(f.mode), Size: int64(size), ModTime: date})
	})
	return errors.Join(err, archive.Close(), z.Close())
}

// writeZip is writeTar for a .zip.
func writeZip(w io.Writer, folder string, files []file, date time.Time) error {
	archive := zip.NewWriter(w)
	err := fill(files, func(f file, _ int) (io.Writer, error) {
		header := &zip.FileHeader{Name: folder + "/" + f.inArchive, Method: zip.Deflate, Modified: date}
		header.SetMode(f.mode)
		return archive.CreateHeader(header)
	})
	return errors.Join(err, archive.Close())
}

// fill copies each file that belongs in an archive to where begin says.
func fill(files []file, begin func(f file, size int) (io.Writer, error)) error {
	for _, f := range files {
		if f.inArchive == "" {
			continue
		}
		data, err := os.ReadFile(f.from)
		if err != nil {
			return err
		}
		w, err := begin(f, len(data))
		if err != nil {
			return err
		}
		if _, err := w.Write(data); err != nil {
			return err
		}
	}
	return nil
}
