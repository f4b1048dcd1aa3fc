package sim

import (
	"cmp"
	"slices"
	"testing"
)

// pollByPoll returns when each frame, in order of arrival, starts on a bus that
// makes every poll. A frame's hop is its module.
func pollByPoll(frames []packet, modules, module int, now, poll tick) []tick {
	starts, sent := make([]tick, len(frames)), make([]bool, len(frames))
	for left := len(frames); left > 0; module, now = (module+1)%modules, now+poll {
		for i, p := range frames {
			if !sent[i] && int(p.hop) == module && p.at <= now {
				starts[i], sent[i], now, left = now, true, now+tick(p.bytes), left-1
				break
			}
		}
	}
	return starts
}

// Times are small whole numbers here, so that ties are common.
func TestBusSkipsOnlyEmptyPolls(t *testing.T) {
	r := newRandom(1, 0, 0)
	for range 300 {
		modules := []int{1, 2, 5, 64, 130}[r.IntN(5)]
		b, frames, at := newBus(modules, tick(1+r.IntN(3)), 1), make([]packet, 30), tick(0)
		b.restart(r)
		for i := range frames {
			at += tick(r.IntN(3) * r.IntN(4+modules))
			frames[i] = packet{at: at, born: tick(i), bytes: float64(r.IntN(6)), tag: tag{hop: int32(r.IntN(modules))}}
		}
		want, got := pollByPoll(frames, modules, b.origin, b.since, b.poll), make([]tick, len(frames))
		for next := 0; next < len(frames) || b.due != never; {
			if next < len(frames) && frames[next].at <= b.due {
				b.join(frames[next].hop, frames[next])
				next++
			} else {
				start := b.due
				p, _ := b.serve()
				got[p.born] = start
			}
		}
		if !slices.Equal(got, want) {
			t.Fatalf("with %d modules frames start at %v, want %v", modules, got, want)
		}
	}
}

func TestAgendaKeepsTiesInOrder(t *testing.T) {
	var a agenda[departure]
	var want []departure
	r := newRandom(1, 0, 0)
	for i := range 3000 {
		if len(want) == 0 || r.IntN(100) < 52 {
			d := departure{tick(r.IntN(9)), float64(i)}
			a.add(d.at, d)
			want = append(want, d)
			slices.SortStableFunc(want, func(a, b departure) int { return cmp.Compare(a.at, b.at) })
		} else if due, got := a.due(), a.take(); got != want[0] || due != got.at {
			t.Fatalf("took %v, due at %d, want %v", got, due, want[0])
		} else {
			want = want[1:]
		}
	}
}
