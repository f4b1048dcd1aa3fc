package netfile

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"io/fs"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/unicode/norm"

	"github.com/teletraffic/teletraffic"
)

// newSource starts on a file, taking its name from r if r has one.
func newSource(r io.Reader, options Options) *source {
	s := &source{options: options, err: options.validate()}
	if named, ok := r.(interface{ Name() string }); ok {
		s.name = named.Name()
	}
	if file, ok := r.(fs.File); ok {
		if info, err := file.Stat(); err == nil {
			s.size = info.Size()
			s.within(0, "bytes", s.size, MaxArchiveBytes)
		}
	}
	return s
}

// readText reads the whole of a text file, compressed or not.
func readText(r io.Reader, options Options) *source {
	s := newSource(r, options)
	s.load(s.decompress(r))
	return s
}

func startsWith(r *bufio.Reader, offset int, magic string) bool {
	head, _ := r.Peek(offset + len(magic)) // an error comes again on reading
	return len(head) > offset && string(head[offset:]) == magic
}

func (s *source) decompress(r io.Reader) *bufio.Reader {
	buffered := bufio.NewReader(r)
	if !s.ok() || !startsWith(buffered, 0, "\x1f\x8b") {
		return buffered
	}
	inflated, err := gzip.NewReader(buffered)
	if err != nil {
		s.failToRead(err)
		return buffered
	}
	return bufio.NewReader(inflated)
}

func (s *source) failToRead(err error) {
	if path, ok := errors.AsType[*fs.PathError](err); ok {
		s.record(&Error{Cause: path.Err.Error(), class: err})
	} else if errors.Is(err, io.ErrUnexpectedEOF) {
		s.fail(0, "the data end too soon: the file is cut off")
	} else {
		s.record(&Error{Cause: "cannot be read: " + err.Error(), class: errors.Join(teletraffic.ErrInvalid, err)})
	}
}

func (s *source) readAll(r io.Reader) []byte {
	if !s.within(0, "bytes", s.size, MaxFileBytes) {
		return nil
	}
	data, err := io.ReadAll(io.LimitReader(r, MaxFileBytes+1))
	if err != nil {
		s.failToRead(err)
	}
	s.within(0, "bytes", int64(len(data)), MaxFileBytes)
	return data
}

// load sets s.text to the content of r, as UTF-8 with lines that end in "\n".
func (s *source) load(r *bufio.Reader) {
	if !s.ok() {
		return
	}
	if isZip(r) || isTar(r) || startsWith(r, 0, "\xd0\xcf\x11\xe0") {
		s.fail(0, "this is an archive or a workbook, not text; unpack it, or save the sheet as CSV")
	}
	data := s.readAll(r)
	if !s.ok() {
		return
	}
	if code := s.encodingOf(data); code != nil {
		var err error
		if data, err = code.NewDecoder().Bytes(data); err != nil {
			s.failToRead(err)
		}
	}
	// Files that were joined have a byte-order mark at each seam, and DOS ends
	// a file with control-Z.
	text := strings.ReplaceAll(strings.TrimLeft(string(data), "\ufeff"), "\r\r\n", "\n")
	text = strings.ReplaceAll(strings.ReplaceAll(text, "\r\n", "\n"), "\r", "\n")
	s.text = strings.TrimRight(strings.ReplaceAll(text, "\n\ufeff", "\n"), "\x1a")
	if at := strings.IndexByte(s.text, 0); at >= 0 {
		s.fail(s.lineAt(at), "a zero byte: this is not a text file")
	}
	if strings.TrimSpace(s.text) == "" {
		s.fail(0, "the file is empty")
	}
}

func (s *source) lineAt(offset int) int {
	return 1 + strings.Count(s.text[:min(offset, len(s.text))], "\n")
}

func (s *source) lastLine() int { return s.lineAt(len(strings.TrimRight(s.text, "\n"))) }

// head returns enough of the text to tell its format by.
func (s *source) head() string { return strings.TrimSpace(s.text[:min(len(s.text), 64<<10)]) }

var declaredEncoding = regexp.MustCompile(`^\s*<\?xml[^>]*encoding\s*=\s*["']([^"']+)`)

// encodingOf returns the encoding of data, or nil for UTF-8.
func (s *source) encodingOf(data []byte) encoding.Encoding {
	if wide := wideEncoding(data); wide != nil {
		return wide
	}
	name := s.options.Encoding
	if declared := declaredEncoding.FindSubmatch(data[:min(len(data), 200)]); name == "" && declared != nil {
		name = string(declared[1])
	}
	// Editors save as UTF-8 without mending a declaration, and other encodings
	// are hardly ever valid UTF-8 by chance.
	if utf8.Valid(data) {
		return nil
	}
	if code, err := htmlindex.Get(name); err == nil && !strings.HasPrefix(strings.ToLower(name), "utf") {
		return code
	}
	if s.options.Encoding != "" {
		s.ask("Encoding", 0, "the text is not valid %s", name)
	}
	s.checkWestern(data)
	s.assume(AboutText, "the text is not UTF-8 and does not state its encoding: read as Windows-1252, which may garble accented names")
	return charmap.Windows1252
}

// checkWestern refuses text that Windows-1252 would plainly garble: UTF-8 with a
// stray byte, or a script in which no letter is ASCII.
func (s *source) checkWestern(data []byte) {
	const longestAccentedRun = 3
	firstBad, run, garbled := -1, 0, false
	for at := 0; at < len(data) && !(garbled && firstBad >= 0); {
		r, size := utf8.DecodeRune(data[at:])
		if r == utf8.RuneError && size == 1 && firstBad < 0 {
			firstBad = at
		}
		if run++; r < utf8.RuneSelf {
			run = 0
		}
		garbled, at = garbled || size > 1 || run > longestAccentedRun, at+size
	}
	if garbled {
		line := 1 + bytes.Count(data[:firstBad], []byte("\n"))
		s.ask("Encoding", line, "the byte %#x is not UTF-8, and the text does not look like Windows-1252", data[firstBad])
	}
}

// spaced returns the text with ordinary spaces for those that come of pasting
// from a page.
func (s *source) spaced() string { return strings.ReplaceAll(s.text, "\u00a0", " ") }

// wideEncoding recognises UTF-16 and UTF-32 by a byte-order mark, and UTF-16
// also by the zero bytes of its ASCII characters.
func wideEncoding(data []byte) encoding.Encoding {
	has := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	var zeros [2]int
	sample := data[:min(len(data), 1024)]
	for i, b := range sample {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case has("\xff\xfe\x00\x00"):
		return utf32.UTF32(utf32.LittleEndian, utf32.IgnoreBOM)
	case has("\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.BigEndian, utf32.IgnoreBOM)
	case has("\xff\xfe"), zeros[1] > len(sample)/4 && zeros[0] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM)
	case has("\xfe\xff"), zeros[0] > len(sample)/4 && zeros[1] == 0:
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}

// tidy returns a name without the differences that nobody can see.
func tidy(name string) string {
	return norm.NFC.String(strings.Join(strings.Fields(strings.ReplaceAll(name, "\u200b", "")), " "))
}

// fold returns what the spellings of one name have in common.
func fold(name string) string { return strings.ToLower(tidy(name)) }
