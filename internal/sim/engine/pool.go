package engine

// pool recycles the messages that every block costs.
type pool[T any] []*T

func (p *pool[T]) get() *T {
	n := len(*p) - 1
	if n < 0 {
		return new(T)
	}
	v := (*p)[n]
	*p = (*p)[:n]
	return v
}

func (p *pool[T]) put(v *T) { *p = append(*p, v) }
