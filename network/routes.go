package network

import (
	"context"
	"fmt"
	"slices"
	"strconv"

	"github.com/teletraffic/teletraffic/internal/check"
)

// Routes validates the network and returns each circuit's route, as indices
// into Links.
//
// A circuit with no Route takes the one of least total Weight, which by default
// is the one with the fewest links. Ties go to the least propagation time, then
// to the faster link and then to the first name in sorting order, so that the
// order of Links does not matter.
func (n Network) Routes() ([][]int, error) { return n.routes(context.Background()) }

func (n Network) routes(ctx context.Context) ([][]int, error) {
	c := check.New(packageName)
	if n.checkFields(c); c.Err() != nil {
		return nil, c.Err()
	}
	byLabel := indexLinks(c, n.Links)
	routes := make([][]int, len(n.Circuits))
	var unrouted []int
	for i, circuit := range n.Circuits {
		if len(circuit.Route) == 0 {
			unrouted = append(unrouted, i)
			continue
		}
		c.At("Circuits", i, circuit.Label())
		if routes[i] = n.followRoute(c, circuit, byLabel); c.Err() != nil {
			return nil, c.Err()
		}
	}
	if err := n.routeShortest(ctx, c, unrouted, routes); err != nil {
		return nil, err
	}
	hops := 0
	for i, route := range routes {
		hops += len(route)
		n.checkCells(c, i, route)
	}
	if c.Limit("links on all routes", float64(hops), MaxHops); c.Err() != nil {
		return nil, c.Err()
	}
	return routes, nil
}

// ambiguous stands for a label that unnamed parallel links share.
const ambiguous = -1

func indexLinks(c *check.Checker, links []Link) map[string]int {
	byLabel := make(map[string]int, len(links))
	named := make(map[string]bool)
	for i, l := range links {
		if l.Name != "" {
			if named[l.Name] {
				c.At("Links", i, l.Name)
				c.Fail("Name", strconv.Quote(l.Name), "a name that no other link has")
			}
			named[l.Name] = true
		}
		key := l.Label()
		if _, taken := byLabel[key]; taken {
			byLabel[key] = ambiguous
		} else {
			byLabel[key] = i
		}
	}
	return byLabel
}

func (n Network) followRoute(c *check.Checker, circuit Circuit, byLabel map[string]int) []int {
	if c.Limit("links on one route", float64(len(circuit.Route)), MaxRouteLinks); c.Err() != nil {
		return nil
	}
	route := make([]int, 0, len(circuit.Route))
	at := circuit.From
	for k, name := range circuit.Route {
		var want string
		switch j, known := byLabel[name]; {
		case !known:
			want = "the name of a link"
		case j == ambiguous:
			want = "a name that only one link has; give parallel links their own names"
		case at != "" && n.Links[j].From != at:
			want = fmt.Sprintf("a link from %q", at)
		case slices.Contains(route, j):
			want = "a link that the route has not crossed already"
		default:
			route, at = append(route, j), n.Links[j].To
			continue
		}
		c.Fail(fmt.Sprintf("Route[%d]", k), strconv.Quote(name), want)
		return nil
	}
	if circuit.To != "" && circuit.To != at {
		c.Fail("To", strconv.Quote(circuit.To), fmt.Sprintf("%q, where Route ends", at))
	}
	return route
}
