package netfile

import (
	"slices"
	"strings"
)

func (s *source) readMatrixTable() []Matrix {
	if t, header := s.newTable(func(r, _ row) bool { return demandColumns.names(r, fromRole, toRole, rateRole) }); t != nil {
		return t.readPairs(header)
	}
	if t, header := s.newTable(isSquareHeader); t != nil {
		return []Matrix{t.readSquare(header)}
	}
	// The rate may yet be named by a row of units.
	if t, header := s.newTable(func(r, _ row) bool { return demandColumns.names(r, fromRole, toRole) }); t != nil {
		return t.readPairs(header)
	}
	s.fail(1, `want a table with the headings "from", "to" and "rate", or a square one that names its nodes along the top and down the side`)
	return nil
}

// readPairs reads a row for each pair of nodes, and a matrix for each time.
func (t *table) readPairs(header row) (series []Matrix) {
	header = t.withUnits(demandColumns, header)
	columns, unused := t.layoutOf(demandColumns, header)
	if !columns.has(rateRole) {
		t.fail(header.line, `no heading names the traffic; want one such as "rate (Mbit/s)"`)
	}
	rate := t.settleRateUnit(columns[rateRole], header)
	t.learnMark(t.body(header), columns.holds(rateRole))
	byTime, listed := make(map[string]int), make(map[[3]string]bool)
	var repeated []string
	for r := range t.body(header) {
		demand := Demand{Name: nameIn(columns.cell(r, nameRole)), line: r.line}
		demand.From, demand.To = t.ends(r, columns)
		demand.BitRate = t.quantity(r, rate, rates, "BitRatePerUnit")
		time := columns.cell(r, timeRole)
		if time == "" && columns.has(timeRole) {
			t.fail(r.line, "%s is empty, want the time of the demand", columns[timeRole].title())
		}
		if _, known := byTime[time]; !known {
			byTime[time], series = len(series), append(series, Matrix{Name: time})
		}
		if key := [3]string{time, demand.From, demand.To}; listed[key] && demand.Name == "" {
			repeated = append(repeated, demand.From+"-"+demand.To)
		} else {
			listed[key] = true
		}
		m := &series[byTime[time]]
		m.Demands = append(m.Demands, demand)
		t.count(r.line, 1)
	}
	if len(series) == 0 {
		t.fail(header.line, "there are no rows below the header")
	}
	if len(repeated) > 0 {
		t.assume(AboutTraffic, "rows that repeat a pair are taken as further demands: %s", some(repeated))
	}
	t.reportUnused(unused)
	return series
}

// margin counts the empty columns left of a square table's names.
func margin(r row) int {
	return slices.IndexFunc(r.cells, func(cell string) bool { return cell != "" })
}

// targetsIn returns a square table's headings as they line up with the row
// below. There may be no cell in the corner.
func targetsIn(header, next row) row {
	if len(header.cells) == len(next.cells)-1 && header.cells[0] != "" && header.cells[0] == next.cell(0) {
		header.cells = append([]string{""}, header.cells...)
	}
	return header
}

// isSquareHeader accepts a row that names the node that starts the next row, or
// that has words where the next has numbers.
func isSquareHeader(r, next row) bool {
	side := margin(next)
	if r = targetsIn(r, next); side < 0 || r.filled() < side+3 || looksNumeric(r.cells[side]) {
		return false
	}
	if len(r.cells) == len(next.cells) && next.filled() > side+2 && !slices.ContainsFunc(r.cells, looksNumeric) && !slices.ContainsFunc(next.cells[side+1:], isWord) {
		return true
	}
	from := fold(nameIn(next.cells[side]))
	return slices.ContainsFunc(r.cells[side+1:], func(to string) bool { return fold(nameIn(to)) == from })
}

func isTotal(name string) bool {
	return slices.Contains([]string{"total", "totals", "sum", "grand total"}, fold(name))
}

// isAside reports whether a square table's heading is not that of a node.
func isAside(name string) bool {
	return isTotal(name) || slices.Contains([]string{"remark", "note", "comment"}, strings.TrimSuffix(fold(name), "s"))
}

// readSquare reads sources down the side and targets along the top.
func (t *table) readSquare(header row) (m Matrix) {
	side := 0
	for next := range t.rowsAfter(header.line) {
		header, side = targetsIn(header, next), margin(next)
		break
	}
	rate := t.settleRateUnit(column{}, header)
	t.learnMark(t.body(header), func(i int) bool { return i > side })
	targets, pending := make([]string, len(header.cells)), make(map[string]bool)
	aside := make([]bool, len(targets))
	for i := side + 1; i < len(targets); i++ {
		aside[i] = isAside(header.cells[i])
		if targets[i] = nameIn(header.cells[i]); pending[fold(targets[i])] {
			t.fail(header.line, "node %s has two columns", quote(targets[i]))
		} else if targets[i] != "" && !aside[i] {
			pending[fold(targets[i])] = true
		}
	}
	for r := range t.body(header) {
		from := nameIn(r.cell(side))
		if isTotal(from) {
			continue
		} else if !pending[fold(from)] {
			t.fail(r.line, "the row starts with %s, want a node from the top row that has no row yet", quote(from))
		}
		delete(pending, fold(from))
		m.Demands = t.appendDemands(m.Demands, r, side, targets, aside, rate)
	}
	for _, to := range targets {
		if pending[fold(to)] {
			t.fail(t.lastLine(), "node %s has a column but no row: the file may be cut off", quote(to))
		}
	}
	t.reportUnused(slices.DeleteFunc(targets, func(name string) bool { return !isAside(name) }))
	t.assume(AboutTraffic, "each row is taken as a source and each column as a target")
	return m
}

func (t *table) appendDemands(demands []Demand, r row, side int, targets []string, aside []bool, rate column) []Demand {
	from := nameIn(r.cell(side))
	for i := side + 1; i < r.filled() && t.count(r.line, 1); i++ {
		cell, to := r.cells[i], targets[i]
		if strings.Trim(cell, "-–—") == "" || aside[i] || !looksNumeric(cell) && strings.EqualFold(from, to) {
			continue
		}
		if to == "" {
			t.fail(r.line, "column %d holds %s but names no node", i+1, quote(cell))
		}
		rate.index, rate.heading = i, from+" to "+to
		if bitRate := t.quantity(r, rate, rates, "BitRatePerUnit"); bitRate > 0 {
			demands = append(demands, Demand{From: from, To: to, BitRate: bitRate, line: r.line})
		}
	}
	return demands
}
