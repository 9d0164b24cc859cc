package schedule

import (
	"time"

	"github.com/tdht-project/tdht/internal/unit"
)

// The zones.
const (
	defaultStartup = 2 * time.Second
	// CODAS's hurry zone lasts 5 to 12 s, and its working zone a minute.
	defaultHurry   = 5 * time.Second
	maxHurry       = 12 * time.Second
	defaultWorking = time.Minute
	// rarestAmong is how many obtainable blocks are compared at once.
	rarestAmong = 128
	// common is how many holders make a block no rarer than any other.
	common = 3
	// scanLimit bounds a step's work in a long video, in blocks.
	scanLimit = 1 << 15
	// codingMemory bounds the coded pieces that wait for their stripe outside the hurry zone.
	codingMemory = 8 * unit.MiB
)

// Read-ahead. What is fetched for a viewer who then jumps is wasted, and the longer
// one has stayed, the longer it is likely to.
const (
	// defaultAhead is fetched past a reader that has just jumped.
	defaultAhead = 4 * time.Second
	// The square of the time since, over settle, is added: 10 s after 10 s, and six
	// minutes after one.
	settle = 10 * time.Second
	// headStart is counted as stayed by a viewer that plays from the beginning, which
	// gives it 30 s. A crowd needs that many blocks to have different ones to trade.
	headStart = 16 * time.Second
	// Reading counts as staying for one part in readWeight of the time read, so that
	// a program that copies the video is not held back.
	readWeight = 8
	// aheadTick is how often the read-ahead of an idle reader grows.
	aheadTick = time.Second
)

// A start or a seek.
const (
	// startAllowance is how much longer than from the origin alone it may take, so
	// that peers supply it.
	startAllowance = 1.3
	// minStart is a wait that nobody notices.
	minStart = 100 * time.Millisecond
	// startMargin is how many blocks short of our count a player may start.
	startMargin = 2
)

// Rescues by the origin.
const (
	// The lead is how long before its deadline a block is rescued: time for the
	// origin to deliver leadBlocks after a lost packet, on top of minLead.
	minLead    = 400 * time.Millisecond
	leadTrips  = 3
	leadBlocks = 4
	maxLead    = 3 * time.Second
	// finalLead is the part of the lead at which a peer is no longer waited for.
	finalLead = 0.7
	// scarceBelow is the multiple of the bitrate that a block's holders must reach
	// together, if a buffer is to grow.
	scarceBelow = 1.25
	// locateAfter lets a block that is on its way to a partner get there.
	locateAfter = 300 * time.Millisecond
	// dialTime and dialTrips are enough to dial the holder that the origin names.
	dialTime  = 1500 * time.Millisecond
	dialTrips = 4
)

// Timers.
const (
	// workingSlack is CODAS's c: how long past its expected arrival an unhurried
	// request is waited for.
	workingSlack = 2 * time.Second
	// hurrySlack allows for jitter and, with two round trips, one lost packet.
	hurrySlack = 100 * time.Millisecond
	// recallTrips is how much sooner another supplier must be: a recall takes one
	// round trip, and the estimates are no better than another.
	recallTrips = 2
	// promoteBy is how far a deadline must move up before its supplier is told.
	promoteBy = time.Second
	// tick is how often a hurry zone with gaps is looked at again.
	tick = 50 * time.Millisecond
	// minWake keeps a driver from spinning on deadlines that are all but due.
	minWake = 5 * time.Millisecond
)

// Suppliers.
const (
	// What is assumed until a supplier has been measured: a home uplink, a
	// server's, and a LAN's.
	peerUplink   unit.Rate = 500e3
	originUplink unit.Rate = 5e6
	lanUplink    unit.Rate = 10e6
	lanRTT                 = 5 * time.Millisecond
	// firstFlight is what a new connection carries in its first round trip.
	firstFlight = 40 * unit.KiB
	// pipeline is how much sending time is kept requested, if a round trip is less.
	// More hides jitter; less leaves more choices for later.
	pipeline = 150 * time.Millisecond
	// The moving averages take one part in so many of each sample. A supplier is
	// slower to lose its rate than to gain it, since one lost packet delays many blocks.
	fasterWeight, slowerWeight, latenessWeight = 3, 5, 8
	// maxStrikes timeouts in a row, and a supplier's blocks count as unavailable.
	maxStrikes = 3
	// After maxFalseOffers, with none more than falseOfferMemory from the next, a peer must
	// deliver probationBlocks to count: more than one that trickles does while it is new.
	maxFalseOffers   = 3
	falseOfferMemory = 30 * time.Second
	probationBlocks  = 8
	// probationTime of video is enough where blocks are long.
	probationTime = time.Second
	// busyPause is how long a busy supplier gets no unhurried request. It doubles, up
	// to maxBackoff, for one that keeps refusing what it offers.
	busyPause  = time.Second
	maxBackoff = 16 * time.Second
	// A slow supplier's record fades while it is idle, with a half-life that each
	// strike makes four times as long.
	minHalfLife = time.Second
	maxHalfLife = 64 * time.Second
)

// Fetching pauses while the store keeps nothing. A block that a player is about
// to need is tried sooner.
const (
	minStorePause   = 250 * time.Millisecond
	hurryStorePause = 2 * time.Second
	maxStorePause   = time.Minute
)
