//go:build !amd64 || purego

package codec

func addScaled(t *table, dst, src []byte) { addScaledPortable(t, dst, src) }
