//go:build !purego

package codec

import "golang.org/x/sys/cpu"

func addScaled(t *table, dst, src []byte) {
	if cpu.X86.HasAVX2 {
		addScaledAVX2(t, dst[:len(src)], src)
	} else {
		addScaledPortable(t, dst, src)
	}
}

//go:noescape
func addScaledAVX2(t *table, dst, src []byte)
