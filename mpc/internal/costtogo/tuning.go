package costtogo

// These were tuned on the six regulatory cycles, on NYCC, on steady cruises, on hills and on random cars.
// Energies are in J for each kilogram of the car.
const (
	// unknownTrip is the seconds that are taken to be left of a trip whose end is not known.
	// A longer one lets the SOC stray further from its target, and saves a little fuel.
	unknownTrip = 220

	// spreadReach is the distance from the target beyond which the worth of charge at the end of a trip
	// changes no more. A SOC that has strayed far then comes back when that is cheap, and not at once.
	spreadReach = 300

	// holdTime is the mean of the seconds for which the driver keeps a speed that was aimed at.
	// With it, the driver is calmer in town than real ones, and spends about half as much energy on speeding up.
	holdTime = 12

	// On an unknown road, each goal of the driver is nearer to usualSpeed, in m/s, by the share drift.
	// Even on a motorway it is a stop with the chance leastStops, for which the battery keeps room.
	usualSpeed = 10.5
	drift      = 0.3
	leastStops = 0.08

	// Without a route, the road is expected to fall back to its mean altitude over the last hillLength
	// metres, or to go on falling for descentLength metres. The share recovered of that potential
	// energy counts as stored already. It is capped at hillBorrowing × (E − reserve), where E is the
	// energy above the reserve, so that a nearly empty battery cannot count on the descent.
	hillLength    = 8000
	descentLength = 1000
	recovered     = 0.68
	hillBorrowing = 10

	// The program plans above a reserve, which is about 7 s of a light cruise. Charge from the
	// reserve has the factor emptyFactor, which rises by 1 over reserveDepth. So the engine is
	// started in good time, and not by the SOC's limit.
	reserve      = 25
	emptyFactor  = 1.25
	reserveDepth = 60

	// Weights that make fuel dearer than charge hold the SOC at its reserve all the time.
	// The reserve then grows with the square of how many times dearer fuel is, up to mostFuelOverCharge.
	mostFuelOverCharge = 4

	// A target just above the reserve leaves no room to rest the engine in town. So a low
	// target is raised. With energies counted from the reserve, the program aims at
	//
	//	max(target, min(leastTarget, leastTargetShare × the energy of a full battery))
	leastTarget      = 550
	leastTargetShare = 0.22

	// What a plug-in has above its target when a trip ends is worth nothing. Where that may be at any time, it aims
	// lower by headroom, which a stop from a motorway would store, but no further than halfway to the reserve.
	headroom = 400
)
