package qr

import (
	"slices"
	"strings"
	"testing"
)

func TestACodeHasItsMarginAndFinders(t *testing.T) {
	rows, err := Rows("http://192.0.2.1:8080/watch/" + strings.Repeat("b", 59))
	if err != nil {
		t.Fatal(err)
	}
	const edge = "0000" + "1111111" + "0"
	last := len(rows) - 1
	if len(rows) != 45 || strings.Contains(rows[3]+rows[last-3], "1") || !strings.HasPrefix(rows[4], edge) ||
		!strings.HasSuffix(rows[4], "0"+"1111111"+"0000") || !strings.HasPrefix(rows[last-4], edge) {
		t.Errorf("the code is\n%s", strings.Join(rows, "\n"))
	}
	if _, err := Rows(strings.Repeat("b", 5000)); err == nil {
		t.Error("5,000 bytes fit in a code")
	}
}

func TestLinesDrawTheLightModules(t *testing.T) {
	if got := Lines([]string{"0011", "0101", "0000"}); !slices.Equal(got, []string{"█▀▄ ", "████"}) {
		t.Errorf("drew %q", got)
	}
}
