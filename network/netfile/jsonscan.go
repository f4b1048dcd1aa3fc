package netfile

import (
	"encoding/json"
	"errors"
	"strings"
)

// parseJSON returns a tree in which each element's text is its JSON. An array
// of bare numbers, which may be a long trace, has no children.
func (s *source) parseJSON() *element {
	if data := []byte(s.text); !json.Valid(data) {
		err := json.Unmarshal(data, new(json.RawMessage))
		line := 0
		if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
			line = s.lineAt(max(0, int(syntax.Offset)-1))
		}
		switch cause := err.Error(); {
		case strings.Contains(cause, "unexpected end"):
			s.fail(s.lastLine(), "the JSON ends too soon: the file is cut off")
		case strings.Contains(cause, "max depth"):
			s.descend(line, MaxDepth+1)
		case strings.Contains(cause, "'/'"), strings.Contains(cause, "'#'"):
			s.fail(line, `JSON allows no comments, but any object may have the key "comment"`)
		case strings.Contains(cause, "'}' looking for beginning of object key"), strings.Contains(cause, "']' looking for beginning of value"):
			s.fail(line, "JSON allows no comma before a closing bracket")
		default:
			s.fail(line, "bad JSON: %s", cause)
		}
		return nil
	}
	return (&jsonScanner{source: s, line: 1}).value(1)
}

// jsonScanner walks text that is known to be valid JSON. The standard decoder
// would not say on which line a value stands, nor notice a repeated key.
type jsonScanner struct {
	*source
	at, line int
}

// skip moves past the given characters and returns the next.
func (p *jsonScanner) skip(characters string) byte {
	for ; p.at < len(p.text) && strings.IndexByte(characters, p.text[p.at]) >= 0; p.at++ {
		if p.text[p.at] == '\n' {
			p.line++
		}
	}
	if p.at == len(p.text) {
		return 0
	}
	return p.text[p.at]
}

const jsonGaps = " \t\n,:"

func (p *jsonScanner) value(depth int) *element {
	kind := p.skip(jsonGaps)
	e, start := &element{line: p.line}, p.at
	p.at++
	switch {
	case kind == '"':
		for ; p.text[p.at] != '"'; p.at++ {
			if p.text[p.at] == '\\' {
				p.at++
			}
		}
		p.at++
	case kind == '[' && p.skip(jsonGaps+"0123456789+-.eE") == ']':
		p.at++
	case kind == '[' || kind == '{':
		p.at, p.line = start+1, e.line
		for p.descend(p.line, depth) && p.count(p.line, 1) && p.skip(jsonGaps) != kind+2 { // the closing bracket
			name := ""
			if kind == '{' {
				name = unquoteJSON(p.value(depth).text)
			}
			child := p.value(depth + 1)
			child.name, e.children = name, append(e.children, child)
		}
		p.at++
	default:
		p.skip("0123456789+-.Etruefalsn")
	}
	e.text = p.text[start:min(p.at, len(p.text))]
	return e
}

func unquoteJSON(text string) (plain string) {
	if !strings.Contains(text, `\`) {
		return text[1 : len(text)-1]
	}
	_ = json.Unmarshal([]byte(text), &plain) // it is known to be a string
	return plain
}

func (e *element) member(key string) *element {
	for _, child := range e.children {
		if sameKey(child.name, key) {
			return child
		}
	}
	return nil
}

var keyGaps = strings.NewReplacer("_", "", "-", "", " ", "")

// sameKey lets "bit_rate" and "BitRate" stand for "bitRate".
func sameKey(written, key string) bool { return strings.EqualFold(keyGaps.Replace(written), key) }
