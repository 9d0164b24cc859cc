package schedule

import "github.com/tdht-project/tdht/internal/policy/exchange"

// outstanding finds requests by their piece. Every step looks up a run of blocks,
// which here are neighbours in memory and in a map are not. The zero value is empty.
type outstanding struct {
	chains []*request // a power of two of them, linked by request.next
	count  int
}

func (o *outstanding) chain(p exchange.Piece) **request {
	return &o.chains[(int(p.Stripe.First())+int(p.Row))&(len(o.chains)-1)]
}

// find returns the request for p, or nil.
func (o *outstanding) find(p exchange.Piece) *request {
	if o.count == 0 {
		return nil
	}
	r := *o.chain(p)
	for r != nil && r.piece != p {
		r = r.next
	}
	return r
}

// add files r, whose piece must have no other request.
func (o *outstanding) add(r *request) {
	if o.count++; o.count > len(o.chains) {
		old := o.chains
		o.chains = make([]*request, max(2*len(old), 16))
		for _, moved := range old {
			for moved != nil {
				next := moved.next
				o.link(moved)
				moved = next
			}
		}
	}
	o.link(r)
}

func (o *outstanding) link(r *request) {
	head := o.chain(r.piece)
	r.next, *head = *head, r
}

// remove takes out r, which must have been added.
func (o *outstanding) remove(r *request) {
	at := o.chain(r.piece)
	for *at != r {
		at = &(*at).next
	}
	*at, r.next = r.next, nil
	o.count--
}
