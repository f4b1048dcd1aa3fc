package fabric

// findProcessorWaits reads a processor's waits from the view by frames.
func (a *analysis) findProcessorWaits(s *stage) {
	if s.overloaded() {
		for _, v := range s.visits {
			a.waits[v.flow][v.place] = Endless()
		}
		return
	}
	extra := a.unevenSpacing(s)
	for k, v := range s.visits {
		mean, size := a.inFrames(v)
		a.waits[v.flow][v.place] = sized(s.load(), max(0, mean+extra[k]), max(size, s.perFrame/2)+extra[k])
	}
}

// inFrames returns the mean and the size of a visit's wait in the view by frames.
// If that view overloads a stage which is only close to it, Poisson frames stand in.
func (a *analysis) inFrames(v *visit) (mean, size float64) {
	if hop := a.frames.hop(v); finite(hop.Wait) {
		return hop.Wait, sizeOf(hop)
	}
	s := &a.stages[v.stage]
	mean = poissonWait(s.load(), a.meanSeconds(s), 0)
	return mean, 2 * mean
}

// feed is the frames that come to a stage from one link.
type feed struct {
	link   int
	visits []int // indices into the stage's
	rate   float64
}

func (a *analysis) feeds(s *stage) (feeds []feed) {
	index := make(map[int]int)
	for k, v := range s.visits {
		if v.rate == 0 {
			continue
		}
		link := a.Flows[v.flow].Route[v.hop-1]
		if _, known := index[link]; !known {
			index[link], feeds = len(feeds), append(feeds, feed{link: link})
		}
		f := &feeds[index[link]]
		f.visits, f.rate = append(f.visits, k), f.rate+v.rate
	}
	return feeds
}

// unevenSpacing returns what each visit to a processor waits beyond its wait in
// the view by frames, where links space all frames equally. A real link delivers
// short frames close together.
func (a *analysis) unevenSpacing(s *stage) []float64 {
	extra, load, common := make([]float64, len(s.visits)), s.load(), 0.0
	for _, f := range a.feeds(s) {
		pairs, sending := a.closePairs(s, f)
		// The slack is that by which tandem's network rule credits the spacing.
		lineLoad, spaced := min(a.stages[f.link].load(), 1), f.rate*min(s.perFrame, sending)
		slack := 1 - load + max(0, load-spaced)*(1-lineLoad)/(1-spaced)
		wait := f.rate * pairs / slack * a.queueing(s, f)
		// As work is conserved, the feed bears part of that alone and shares the rest.
		for _, k := range f.visits {
			extra[k] = (1 - load) * wait
		}
		common += f.rate * s.perFrame * wait
	}
	for k := range extra {
		extra[k] += common
	}
	return extra
}

// closePairs returns by how much unequal lengths raise a feed's wait in light
// traffic, for each frame a second, and its mean sending time.
//
// A frame of sending time t waits max(0, x-t) at a processor of time x if it
// queued on the line, and less if it came a little later than that.
func (a *analysis) closePairs(s *stage, f feed) (pairs, sending float64) {
	var short, shortSquared float64
	for _, k := range f.visits {
		v := s.visits[k]
		lengths := a.Flows[v.flow].Lengths
		for l, bits := range lengths.Bits {
			share, t := v.rate/f.rate*lengths.Shares[l], bits/a.Links[f.link].BitRate
			wait := max(0, s.perFrame-t)
			sending, short, shortSquared = sending+share*t, short+share*wait, shortSquared+share*wait*wait
		}
	}
	even := max(0, s.perFrame-sending)
	return max(0, sending*(short-even)+(shortSquared-even*even)/2), sending
}

// queueing returns how much more often a feed's frames queue on their line than
// Poisson frames would, as judged by their wait there.
func (a *analysis) queueing(s *stage, f feed) float64 {
	const frames = 2 // the wait, in sending times, at which half count as queued
	wait := 0.0
	for _, k := range f.visits {
		v := s.visits[k]
		place := v.place
		for a.paths[v.flow][place].hop == v.hop {
			place--
		}
		wait += v.rate / f.rate * a.frames.hop(&a.paths[v.flow][place]).Wait
	}
	line := &a.stages[f.link]
	poisson := poissonWait(line.load(), a.meanSeconds(line), 0)
	if !finite(wait+poisson) || wait == 0 || poisson == 0 {
		return min(wait, 1)
	}
	half := frames * a.meanSeconds(line)
	return wait / (wait + half) / (poisson / (poisson + half))
}
