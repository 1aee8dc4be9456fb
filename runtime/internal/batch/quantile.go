package batch

import (
	"math"

	"github.com/psa-lang/psac/internal/ir"
	"github.com/psa-lang/psac/runtime/internal/random"
)

// quantile tabulates an inverse distribution that will be drawn from often, and
// returns the draw that it is a function of.
func (p *Plan) quantile(in *ir.Instr) (*random.Quantile, ir.Slot) {
	const worthTabulating = 4000
	if p.Samples == 0 || len(in.Args) == 0 {
		return nil, ir.None
	}
	key, draw := [3]float64{float64(in.Op)}, in.Args[0]
	exact := func(u float64) float64 { return in.Op.Apply([]float64{u, key[1], key[2]}) }
	usable := p.Samples >= worthTabulating
	switch in.Op {
	case ir.PhiInverse:
		if p.Code[draw].Op == ir.Draw {
			return random.Normal(), draw
		}
	case ir.BetaQuantile, ir.GammaQuantile:
		for i, shape := range in.Args[1:] {
			key[i+1] = p.Points[shape]
			usable = usable && !p.Varies(shape) && key[i+1] >= 0.5
		}
	case ir.Exp:
		key[1], draw = p.lognormal(&p.Code[draw])
		exact = func(u float64) float64 { return math.Exp(key[1] * ir.PhiInverse.Unary()(u)) }
	default:
		usable = false
	}
	if !usable || draw == ir.None || p.Code[draw].Op != ir.Draw {
		return nil, ir.None
	}
	if p.tables[key] == nil {
		p.tables[key] = random.NewQuantile(exact)
	}
	return p.tables[key], draw
}

// lognormal recognises an exponent that is a fixed sigma times the normal quantile of
// something. A wider one than this would cost its table digits.
func (p *Plan) lognormal(exponent *ir.Instr) (sigma float64, of ir.Slot) {
	const widest = 2.5
	for i := 0; exponent.Op == ir.Mul && i < 2; i++ {
		scale, normal := exponent.Args[i], &p.Code[exponent.Args[1-i]]
		if normal.Op == ir.PhiInverse && !p.Varies(scale) && math.Abs(p.Points[scale]) <= widest {
			return p.Points[scale], normal.Args[0]
		}
	}
	return 0, ir.None
}
