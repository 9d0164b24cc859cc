package supply

import (
	"time"

	"github.com/tdht-project/tdht/internal/unit"
)

// The queue.
const (
	// defaultSlots is CODAS's number of receivers that may have unhurried requests waiting.
	defaultSlots = 8
	// preemptBy is how much earlier a deadline must be to take another receiver's
	// slot. Level receivers would otherwise keep taking each other's.
	preemptBy = 2 * time.Second
	// calm is the earliest deadline that counts for an unhurried request, so that
	// a false one gains nothing over the hurry zone of others.
	calm = 5 * time.Second
	// horizon is the latest: beyond it requests are served in the order that they came.
	horizon = 90 * time.Second
	// lateAging is how many times more slowly than the clock a late request moves up.
	lateAging = 4
	// worthWarning is a wait that a receiver's timers would take for a fault.
	worthWarning = 100 * time.Millisecond
)

// A peer's budget of hurried blocks.
const (
	// hurryBurst, in playing time, covers a start. What a player needs after that has
	// later deadlines anyway.
	hurryBurst = 3 * time.Second
	// headBudget adds to the burst for an index that must be read before playing.
	headBudget = 16 * unit.MiB
	// hurryRefill is the fastest that a budget refills, as a multiple of playing speed.
	hurryRefill = 2.0
	// hurryShare is the part of an even share of the uplink that refills it. With much
	// more, peers that always hurry stay within budget and crowd out real deadlines.
	hurryShare = 0.2
	// maxOverdraft bounds how long a peer pays for what it took from an idle uplink.
	maxOverdraft = 30 * time.Second
)

// The origin.
const (
	// named is how many holders a refusal names: one, and one to spare.
	named = 2
	// A newcomer is sent to holders of its next startup, each of which is then left
	// alone for rest: about the time that its share of a start takes.
	// That is more than a prefetched prefix, whose holders would only slow a start.
	startup = 4 * unit.Second
	rest    = 400 * time.Millisecond
	// A newcomer counts as a rival for the uplink for about as long as a start from peers takes.
	rivalry = time.Second
	// secondCopyLead is how long before its deadline a block is seeded again for a
	// receiver that cannot reach its holders: two hurry zones.
	secondCopyLead = 10 * time.Second
	// rescueVolume is CODAS's S in playing time: the working zone.
	rescueVolume = time.Minute
	// episodeGap without a rescue, and the next starts at full speed again.
	episodeGap = 5 * time.Second
	// overload is a backlog of hurried requests that is longer than a hurry zone, so
	// that rescues come too late. It is looked for every checkEvery.
	overload   = 6 * time.Second
	checkEvery = 500 * time.Millisecond
	// plenty of holders spread a block faster than an origin with a full processor does.
	plenty = 6
	// releaseAfter with nothing from the origin, a receiver has shown that it has partners.
	releaseAfter = 5 * time.Second
	// One that has left is still named as a holder for a while, in which few will
	// have quit. Its uplink would otherwise be lost to newcomers.
	remembered    = 2 * time.Minute
	maxRemembered = 2048
)

// What is in flight.
const (
	// flightGain is how many times the uplink's rate it may amount to: enough to
	// find more capacity, and little for a hurried piece to wait behind.
	flightGain = 1.5
	// burstTime bounds a burst on a thin uplink, where everything else waits behind it.
	burstTime = 100 * time.Millisecond
	// jitter is added to every round trip: acknowledgements queue too.
	jitter = 15 * time.Millisecond
	// defaultDelay stands in for a round trip that is not known yet.
	defaultDelay = 50 * time.Millisecond
	// firstWindow stays a round trip ahead of a new connection's slow start.
	firstWindow = 128 * unit.KiB
	// maxWindow bounds what one receiver can make us hold in transport buffers.
	maxWindow = 8 * unit.MiB
	// A receiver is stuck once it has been silent for longer than a retransmission
	// and a short queue would explain.
	stuckAfter  = 200 * time.Millisecond
	stuckTrips  = 3
	stuckBlocks = 4
	// maxDoubt bounds the round trips that a peer pays for a lost connection.
	maxDoubt = 8
	// maxExcess keeps one receiver's lost packet from slowing everyone.
	maxExcess = 100 * time.Millisecond
	// A delay that lasts for delayWindow counts as part of the path, up to maxDelay.
	// Our own queue would have drained by then.
	delayWindow = 5 * time.Second
	maxDelay    = time.Second
)

// The uplink's capacity, and the pace.
const (
	// The capacity starts as that of a good home line or, at an origin, a server's,
	// and is not paced until it has had a backlog for probation. Too low a guess
	// would hold back a crowd's first seconds; too high a one is left to the transport.
	peerGuess   unit.Rate = 600e3
	originGuess unit.Rate = 8e6
	probation             = time.Second
	// A peer guesses no more than so many times the bitrate of its first video. A thin
	// uplink would queue for a second, just when the node's own requests need it.
	guessedCopies = 3
	// floor keeps the estimate from starving itself.
	floor unit.Rate = 32e3
	// span is long enough that a bunch of late acknowledgements does not look like speed.
	span = 400 * time.Millisecond
	// forget is how fast the capacity falls when the uplink stops reaching it.
	forget = 2500 * time.Millisecond
	// tolerated is the queue that the pace is steered to stay under, besides a block.
	// Every handshake with a new viewer waits in it twice.
	tolerated = 15 * time.Millisecond
	// The pace is corrected by paceStep every steer, and stays between minPace and maxPace
	// times the capacity. Delay can have other causes than our queue, hence minPace.
	steer    = 100 * time.Millisecond
	paceStep = 0.07
	minPace  = 0.85
	maxPace  = 2
	// rush is how much faster than the pace imminent pieces go.
	rush = 1.5
	// A receiver that joins behind a queue takes it for part of its round trip. So
	// that queues cannot creep up that way, a full uplink pauses for drain now and then.
	drain      = 100 * time.Millisecond
	drainEvery = 3 * time.Second
	// credit makes up for a timer that fires late.
	credit = 10 * time.Millisecond
)
