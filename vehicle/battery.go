package vehicle

import (
	"math"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/hevsim/hevsim/vehicle/internal/smooth"
)

// battery holds the tables of the pack.
type battery struct {
	Battery
	voltage, discharge, charge *smooth.Curve
	capacity                   float64 // coulombs

	dischargeShare, chargeShare *smooth.Curve // of the power ratings; nil if they hold at any SOC
}

// noBattery stands in for the battery of a conventional car. It can neither give nor take power.
var noBattery = Battery{
	Capacity: 1, CoulombicEfficiency: 1, SOCMax: 1, SOC: []float64{0, 1},
	Voltage: []float64{12, 12}, DischargeResistance: []float64{1, 1}, ChargeResistance: []float64{1, 1},
}

func newBattery(b Battery) battery {
	if b.SOC == nil {
		b = noBattery
	}
	return battery{
		Battery:   b,
		voltage:   smooth.NewCurve(b.SOC, b.Voltage),
		discharge: smooth.NewCurve(b.SOC, b.DischargeResistance),
		charge:    smooth.NewCurve(b.SOC, b.ChargeResistance),
		capacity:  b.Capacity * 3600,

		dischargeShare: optionalCurve(b.LimitSOC, b.DischargeShare),
		chargeShare:    optionalCurve(b.LimitSOC, b.ChargeShare),
	}
}

func optionalCurve(x, y []float64) *smooth.Curve {
	if len(y) == 0 {
		return nil
	}
	return smooth.NewCurve(x, y)
}

// shareAt returns the value of a curve of shares, which is 1 if there is none.
func shareAt(shares *smooth.Curve, soc float64) float64 {
	if shares == nil {
		return 1
	}
	return max(shares.At(soc), 0)
}

// Pack is the battery at one state of charge.
type Pack struct {
	// MinPower ≤ 0 ≤ MaxPower bound the power at the terminals. They cover the
	// ratings and the voltage limits, and after [Vehicle.PackOver] the SOC window.
	MinPower, MaxPower float64

	soc, voltage, dVoltage float64
	discharge, charge      path
	windowed, low          bool // the SOC window counts, and it sets MaxPower
}

// path is the battery as a current in one direction sees it.
type path struct {
	resistance, dResistance float64
	socPerCoulomb           float64
}

func newPath(resistances *smooth.Curve, soc, factor, socPerCoulomb float64) path {
	resistance, slope := resistances.Slope(soc)
	return path{factor * resistance, factor * slope, socPerCoulomb}
}

// Pack returns the battery at a state of charge.
func (v *Vehicle) Pack(soc float64) Pack {
	b := &v.battery
	p := Pack{soc: soc}
	p.voltage, p.dVoltage = b.voltage.Slope(soc)
	p.discharge = newPath(b.discharge, soc, v.factors.resistance, 1/b.capacity)
	p.charge = newPath(b.charge, soc, v.factors.resistance, b.CoulombicEfficiency/b.capacity)

	// Power peaks where the terminals fall to half the open-circuit voltage, and
	// the current's slope is infinite there. Stop a little short of it.
	const lowestVoltage = 0.55
	sag := p.voltage - max(b.MinVoltage, lowestVoltage*p.voltage)
	rating := b.MaxDischargePower * v.factors.discharge * shareAt(b.dischargeShare, soc)
	p.MaxPower = min(rating, p.power(max(sag, 0)/p.discharge.resistance))
	p.MinPower = -b.MaxChargePower * v.factors.charge * shareAt(b.chargeShare, soc)
	if b.MaxVoltage > 0 {
		p.MinPower = max(p.MinPower, p.power(min(p.voltage-b.MaxVoltage, 0)/p.charge.resistance))
	}
	return p
}

// path returns the path of a current or a power.
func (p *Pack) path(flow float64) *path {
	if flow < 0 {
		return &p.charge
	}
	return &p.discharge
}

// power returns the power at the terminals for a current.
func (p *Pack) power(current float64) float64 {
	return current * (p.voltage - p.path(current).resistance*current)
}

// current solves power = V I − R I². It also returns root = √(V² − 4 R power).
func (p *Pack) current(power float64) (current, root float64) {
	root = math.Sqrt(p.voltage*p.voltage - 4*p.path(power).resistance*power)
	return 2 * power / (p.voltage + root), root
}

// Rate returns how fast the SOC changes, per second, at a power of at most
// MaxPower. Below MinPower it stays level, as the plant sheds the excess.
func (p *Pack) Rate(power float64) float64 {
	if power < p.MinPower {
		power = p.MinPower
	}
	current, _ := p.current(power)
	return -current * p.path(power).socPerCoulomb
}

// currentOf returns the current at which the SOC changes at a rate.
func (p *Pack) currentOf(rate float64) float64 { return -rate / p.path(-rate).socPerCoulomb }

// RateSlopes returns [Pack.Rate] and its derivatives.
func (p *Pack) RateSlopes(power float64) (rate, dPower, dSOC float64) {
	shed := power < p.MinPower
	if shed {
		power = p.MinPower
	}
	path := p.path(power)
	current, root := p.current(power)
	// Differentiating power = V I − R I² gives root dI = dP − I dV + I² dR.
	perWatt := -path.socPerCoulomb / root
	if !shed {
		dPower = perWatt
	}
	return -current * path.socPerCoulomb, dPower, perWatt * current * (current*path.dResistance - p.dVoltage)
}

// PackOver returns the battery as the plant has it over a step of dt seconds: its limits
// also keep the SOC within its window.
func (v *Vehicle) PackOver(soc, dt float64) Pack {
	p := v.Pack(soc)
	p.windowed = true
	p.MinPower = max(p.MinPower, p.power(min(soc-v.battery.SOCMax, 0)/(dt*p.charge.socPerCoulomb)))
	left := max(soc-v.battery.SOCMin, 0) / (dt * p.discharge.socPerCoulomb)
	if most, _ := p.current(p.MaxPower); left < most {
		p.MaxPower, p.low = p.power(left), true
	}
	return p
}

// batteryLoss returns the watts that a current turns into heat: in the resistance, and as charge that is not stored.
func (v *Vehicle) batteryLoss(p *Pack, current float64) float64 {
	return p.path(current).resistance*current*current + (1-v.battery.CoulombicEfficiency)*p.voltage*max(-current, 0)
}

// StoredEnergy returns the joules that the battery gains between two states of charge.
func (v *Vehicle) StoredEnergy(from, to float64) float64 {
	const nodes = 32 // Gauss-Legendre; far below a part in 10⁵ on a pack's curve
	meanVoltage := quad.Fixed(func(u float64) float64 { return v.battery.voltage.At(from + u*(to-from)) }, 0, 1, nodes, nil, 0)
	return meanVoltage * (to - from) * v.battery.capacity
}
