package tandem

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/teletraffic/teletraffic"
	"github.com/teletraffic/teletraffic/internal/roots"
)

// maxRenewalServers bounds Takács's sum, which has a term for each server.
const maxRenewalServers = 10_000

// solveRenewal sets the Method, Exact, Warnings and Wait of a GI/G/L queue.
func (q Queue) solveRenewal(ctx context.Context) (QueueResult, error) {
	load := q.load()
	poisson := poissonQueue{load, q.Service, q.servers()}
	service := newMix(q.Service, fineCells)
	if err := ctx.Err(); err != nil {
		return QueueResult{}, err
	}
	// However long the mean gap, those as short as a service decide the wait.
	gaps := newDetailedMix(q.Arrivals, fineCells, poisson.unit())
	w := walk{
		service:  service.scaled(1 / q.Service.Mean()),
		gaps:     gaps.scaled(1 / poisson.unit()),
		discrete: isTable(q.Service) && isTable(q.Arrivals),
	}
	if err := ctx.Err(); err != nil {
		return QueueResult{}, err
	}
	tail, warnings, err := w.solve(ctx, (1-load)/load, q.Service.SCV()+q.Arrivals.SCV()/(load*load))
	if err != nil {
		return QueueResult{}, err
	}
	r := QueueResult{Method: Spitzer, Warnings: append(warnings, tailWarnings(q.Service, service)...)}
	if q.servers() > 1 {
		r.Method = Takacs
	}
	if q.servers() > 1 && len(tail.knots) > 0 {
		if tail, err = spreadOverServers(ctx, tail, w.gaps, poisson); err != nil {
			return QueueResult{}, err
		}
		r.Warnings = append(r.Warnings, warn(teletraffic.WarnWeakMethod,
			"the method for %.0f servers with arrivals other than Poisson is rough: where few packets wait it can be off by a factor of 2 or more",
			float64(q.servers())))
	}
	r.Exact = len(r.Warnings) == 0
	r.Wait = tail.delay().scaled(poisson.unit())
	return r, nil
}

func isTable(d teletraffic.Dist) bool {
	values, _ := d.Atoms()
	return values != nil
}

// spreadOverServers turns the tail at one fast server into that at q's slow
// ones. The chance of waiting changes as it does for exponential service
// times, and the shape as it does for Poisson arrivals.
func spreadOverServers(ctx context.Context, fast gridTail, gaps mix, q poissonQueue) (gridTail, error) {
	times := newMix(q.service, coarseCells)
	several, err := q.conditionalTail(ctx, times)
	if err != nil {
		return gridTail{}, err
	}
	one, err := poissonQueue{q.load, q.service, 1}.conditionalTail(ctx, times)
	if err != nil {
		return gridTail{}, err
	}
	factor, err := takacsFactor(ctx, gaps, q.servers)
	if err != nil {
		return gridTail{}, err
	}
	frozen := 3 * times.longest() / q.unit() // the shapes are parallel by then
	out := gridTail{decay: fast.decay}
	ceiling, shape := 1.0, 1.0
	add := func(x float64) {
		if x <= frozen {
			if base := one(x); base > 1e-250 {
				shape = several(x) / base
			}
		}
		ceiling = min(ceiling, fast.at(x)*shape*factor)
		out.knots, out.tails = append(out.knots, x), append(out.tails, ceiling)
	}
	for _, x := range fast.knots {
		add(x)
	}
	out.stepped = fast.stepped
	end := fast.knots[len(fast.knots)-1]
	for k := 1.0; k <= 2000 && end+k/(10*fast.decay) < frozen; k++ {
		add(end + k/(10*fast.decay))
	}
	return out, nil
}

// takacsFactor returns the chance of waiting in GI/M/L over that at one server
// L times as fast. Gaps are in that server's mean service times.
func takacsFactor(ctx context.Context, gaps mix, servers int) (float64, error) {
	// surplus is above 0 for s below the fast server's chance of not waiting.
	surplus := func(s float64) float64 { return -math.Expm1(gaps.logTransform(-s))/s - 1 }
	idle := roots.Brent(surplus, 1e-17, 1, 0)

	n := float64(servers)
	logTerms := make([]float64, 1, servers+1)
	logProduct := 0.0 // of a binomial coefficient and of the odds so far
	for j := 1.0; j <= n; j++ {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		s := j / n
		logQuiet := gaps.logTransform(-s)
		busy := -math.Expm1(logQuiet)
		logProduct += math.Log((n-j+1)/j*busy) - logQuiet
		slope := (busy - s) / (idle - s)
		if math.Abs(idle-s) < 1e-6*s { // 0/0: take the slope just beside
			s = idle * (1 - 1e-5)
			slope = s * surplus(s) / (idle - s)
		}
		logTerms = append(logTerms, logProduct+math.Log(idle*max(0, slope)/busy))
	}
	return math.Exp(min(0, -gaps.logTransform(-idle)-floats.LogSumExp(logTerms))), nil
}
