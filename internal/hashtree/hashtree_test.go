package hashtree

import (
	"bytes"
	"encoding/hex"
	"math/rand/v2"
	"slices"
	"testing"

	"lukechampine.com/blake3"

	"github.com/tdht-project/tdht/internal/unit"
)

func content(size unit.Bytes) []byte {
	data := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{1}).Read(data)
	return data
}

func build(data []byte, blockSize unit.Bytes) (Tree, [][]byte) {
	b := NewBuilder(unit.Bytes(len(data)), blockSize)
	var pages [][]byte
	for span := int(blockSize) * unit.PageBlocks; len(data) > 0; data = data[min(span, len(data)):] {
		p := unit.Page(len(pages))
		leaves := b.AppendLeaves(nil, unit.Block(p)*unit.PageBlocks, data[:min(span, len(data))])
		b.SetPage(p, leaves)
		pages = append(pages, leaves)
	}
	tree := b.Finish()
	for p := range pages {
		pages[p] = b.AppendSiblings(pages[p], unit.Page(p))
	}
	return tree, pages
}

func TestEveryShapeVerifiesAgainstPlainBLAKE3(t *testing.T) {
	all := content(7*64*16*unit.KiB + 1)
	for _, bs := range []unit.Bytes{4 * unit.KiB, 16 * unit.KiB, 64 * unit.KiB} {
		for _, size := range []unit.Bytes{1, 1024, 1025, bs - 1, bs, bs + 1, 2 * bs, 3*bs - 5, 64 * bs, 64*bs + 1, 129 * bs, 5 * 64 * bs, 7*64*bs + 1} {
			if size > unit.Bytes(len(all)) {
				continue
			}
			data := all[:size]
			tree, pages := build(data, bs)
			if tree.Root != blake3.Sum256(data) {
				t.Fatalf("%d bytes in blocks of %d: the root is not the BLAKE3 hash", size, bs)
			}
			for p, page := range pages {
				if !tree.CheckPage(unit.Page(p), page) || tree.CheckPage(unit.Page(p+1), page) {
					t.Fatalf("%d bytes in blocks of %d: page %d must verify in its place only", size, bs, p)
				}
			}
			l := tree.layout()
			for b := range l.Blocks() {
				block, leaf := data[l.Offset(b):][:l.Len(b)], Leaf(pages[b.Page()], b)
				if !tree.CheckBlock(b, leaf, block) || tree.CheckBlock(b+1, leaf, block) || tree.CheckBlock(b, leaf, block[1:]) {
					t.Fatalf("%d bytes in blocks of %d: block %d must verify whole and in its place only", size, bs, b)
				}
			}
		}
	}
}

func TestEveryByteOfAPageCounts(t *testing.T) {
	tree, pages := build(content(130*4*unit.KiB), 4*unit.KiB)
	for p, page := range pages {
		if !tree.CheckPage(unit.Page(p), page) {
			t.Fatalf("page %d does not verify unchanged", p)
		}
		if tree.CheckPage(unit.Page(p), page[:len(page)-HashSize]) || tree.CheckPage(unit.Page(p), slices.Concat(page, page[:HashSize])) {
			t.Fatalf("page %d verifies with a hash more or less", p)
		}
		for i := range page {
			page[i] ^= 1
			if tree.CheckPage(unit.Page(p), page) {
				t.Fatalf("page %d verifies with byte %d changed", p, i)
			}
			page[i] ^= 1
		}
	}
}

func TestGoldenPages(t *testing.T) {
	_, pages := build(content(130*4*unit.KiB), 4*unit.KiB)
	sum := blake3.Sum256(bytes.Join(pages, nil))
	if got, want := hex.EncodeToString(sum[:]), "e250667678993554077ccad3b49325a65cdf4368d81af0c3365b0aeaa25bc26c"; got != want {
		t.Fatalf("the page format changed: %s", got)
	}
}

func FuzzCheckPage(f *testing.F) {
	tree, pages := build(content(130*4*unit.KiB), 4*unit.KiB)
	for p, page := range pages {
		f.Add(uint32(p), page)
	}
	f.Fuzz(func(t *testing.T, p uint32, raw []byte) {
		genuine := p < uint32(len(pages)) && bytes.Equal(raw, pages[p])
		if tree.CheckPage(unit.Page(p), raw) != genuine {
			t.Fatalf("page %d: genuine is %v, and CheckPage disagrees", p, genuine)
		}
	})
}
