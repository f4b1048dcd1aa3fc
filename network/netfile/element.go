package netfile

import (
	"encoding/xml"
	"errors"
	"io"
	"iter"
	"strings"
)

// element is a node in the tree of an XML or GML file. Names are in lower case,
// and XML attributes are children like any other.
type element struct {
	name, text string
	line       int
	children   []*element
}

func (e *element) all(name string) iter.Seq[*element] {
	return func(yield func(*element) bool) {
		for _, child := range e.children {
			if child.name == name && !yield(child) {
				return
			}
		}
	}
}

// child returns the first child of that name, or else an empty element.
func (e *element) child(name string) *element {
	for child := range e.all(name) {
		return child
	}
	return &element{line: e.line}
}

func (e *element) exists() bool { return e.name != "" }

// parseXML returns the root element, which is empty after a fault. No entity is
// ever fetched or defined.
func (s *source) parseXML() *element {
	decoder := xml.NewDecoder(strings.NewReader(s.text))
	decoder.Entity = xml.HTMLEntity
	decoder.CharsetReader = func(_ string, decoded io.Reader) (io.Reader, error) { return decoded, nil }
	document := &element{}
	open, texts := []*element{document}, [][]byte{nil}
	for s.ok() {
		line, _ := decoder.InputPos()
		token, err := decoder.Token()
		if err == io.EOF {
			break
		} else if err != nil {
			s.failXML(err, line, open[len(open)-1])
		}
		switch top := len(open) - 1; token := token.(type) {
		case xml.StartElement:
			if s.descend(line, len(open)) && s.count(line, 1+len(token.Attr)) {
				e := newElement(token, line)
				open[top].children = append(open[top].children, e)
				open, texts = append(open, e), append(texts, nil)
			}
		case xml.CharData:
			if len(texts[top]) > 0 || strings.TrimSpace(string(token)) != "" {
				texts[top] = append(texts[top], token...)
			}
		case xml.EndElement:
			open[top].text = strings.TrimSpace(string(texts[top]))
			open, texts = open[:top], texts[:top]
		}
	}
	if len(document.children) == 0 {
		s.fail(s.lastLine(), "the XML ends before any element: the file is cut off")
	} else if len(document.children) > 1 {
		s.fail(document.children[1].line, "a second XML document starts; want one in a file")
	}
	if !s.ok() {
		return &element{}
	}
	return document.children[0]
}

func newElement(start xml.StartElement, line int) *element {
	e := &element{name: strings.ToLower(start.Name.Local), line: line}
	for _, a := range start.Attr {
		e.children = append(e.children, &element{name: strings.ToLower(a.Name.Local), text: strings.TrimSpace(a.Value), line: line})
	}
	return e
}

func (s *source) failXML(err error, line int, inside *element) {
	cause := err.Error()
	if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok {
		line, cause = syntax.Line, syntax.Msg
	}
	if strings.Contains(cause, "unexpected EOF") && inside.exists() {
		s.fail(s.lastLine(), "the XML ends inside the element %s of line %d: the file is cut off", quote(inside.name), inside.line)
	}
	s.fail(line, "bad XML: %.200s", cause)
}
