package store

import (
	"bytes"
	"errors"
	"testing"

	"github.com/tdht-project/tdht/codec"
	"github.com/tdht-project/tdht/internal/unit"
)

func pushRow(s *Store, from *Video, r unit.Row) error {
	w, err := s.ReceiveRow(from.m, from.Listing(), r)
	if err != nil {
		return err
	}
	defer w.Close()
	for p := range from.m.Layout.Pages() {
		page, err := from.Page(p)
		if err = errors.Join(err, w.Video.PutPage(p, page)); err != nil {
			return err
		}
	}
	for stripe := range from.m.Layout.Stripes() {
		block, err := from.ReadCoded(stripe, r, nil)
		if err = errors.Join(err, w.Write(block)); err != nil {
			return err
		}
	}
	return w.Commit()
}

func TestStoredAndOriginalRowsDecodeARaggedVideo(t *testing.T) {
	const bs = 4 * unit.KiB
	data := content(1, 21*bs+100)
	from := publish(t, open(t, Options{}), data, bs)
	s := open(t, Options{Volunteer: unit.MiB})
	rows := [codec.K]codec.Row{0, 5, 15}
	for i := 3; i < codec.K; i++ {
		rows[i] = codec.Row(4000 * i)
		must(t, pushRow(s, from, unit.Row(rows[i])))
	}
	v := find(t, reopen(t, s, Options{}), from)
	var got []byte
	for stripe := range v.m.Layout.Stripes() {
		var blocks, decoded [codec.K][]byte
		for i, r := range rows {
			holder := map[bool]*Video{true: v, false: from}[unit.Row(r).Coded()]
			var err error
			blocks[i], err = holder.ReadCoded(stripe, unit.Row(r), nil)
			must(t, err)
			decoded[i] = make([]byte, bs)
		}
		must(t, new(codec.Decoder).Decode(&decoded, &rows, &blocks))
		got = append(got, bytes.Join(decoded[:], nil)...)
	}
	if !bytes.Equal(got, append(data, make([]byte, len(got)-len(data))...)) {
		t.Fatal("the rows do not decode to the video")
	}
}

func TestARottenRowIsDroppedAndNeverServed(t *testing.T) {
	from := publish(t, open(t, Options{}), content(1, unit.MiB), 4*unit.KiB)
	s := open(t, Options{Volunteer: unit.MiB})
	must(t, pushRow(s, from, 99))
	v := find(t, s, from)
	flip(t, v.dir.file("row-99").path, v.rows.recordAt(3)+9)
	if _, err := v.ReadCoded(3, 99, nil); !errors.Is(err, ErrMissing) || len(v.Rows()) > 0 || s.VolunteerRoom() != unit.MiB {
		t.Fatalf("got %v, with rows %v", err, v.Rows())
	}
}

func TestPushedRowsKeepToTheVolunteeredSpace(t *testing.T) {
	videos := publishMany(t, 4, 4*unit.MiB, 16*unit.KiB)
	s := open(t, Options{})
	before := du(s.dir)
	if err := pushRow(s, videos[0], 99); !errors.Is(err, ErrNoRoom) || du(s.dir) != before || len(s.Videos()) > 0 {
		t.Fatalf("a store that did not volunteer: %v", err)
	}

	o := Options{CacheSize: 4*unit.MiB + 512*unit.KiB, Volunteer: 700 * unit.KiB}
	s = reopen(t, s, o)
	watch(t, s, videos[3])
	must(t, pushRow(s, videos[0], 99))
	must(t, pushRow(s, videos[1], 99))
	if pushRow(s, videos[1], 99) == nil || pushRow(s, videos[1], 5) == nil {
		t.Fatal("a duplicate or an original row was taken")
	}
	quiesce(s)
	s = reopen(t, s, o)
	if err := pushRow(s, videos[2], 99); !errors.Is(err, ErrNoRoom) {
		t.Fatalf("a row too many: %v", err)
	}
	wantStates(t, s, videos, "coded coded gone coded")

	// Watching does not take that space back.
	v := add(t, s, videos[2])
	play(t, v, videos[2], whole(v))
	wantStates(t, s, videos[:2], "coded coded")
}

func TestAnUnfinishedRowLeavesNothing(t *testing.T) {
	from := publish(t, open(t, Options{}), content(1, unit.MiB), 4*unit.KiB)
	s := open(t, Options{Volunteer: unit.MiB})
	before := du(s.dir)
	w, err := s.ReceiveRow(from.m, from.Listing(), 99)
	must(t, err)
	for range from.m.Layout.Stripes() {
		must(t, w.Write(make([]byte, 4*unit.KiB)))
	}
	if w.Write(make([]byte, 4*unit.KiB)) == nil || w.Commit() == nil {
		t.Fatal("a row was taken with a stripe too many, or without its tree")
	}
	w.Close()
	if du(s.dir) != before || s.CacheBytes() != 0 || s.VolunteerRoom() != unit.MiB {
		t.Fatalf("%d bytes stay in the cache", s.CacheBytes())
	}
}
