package netfile

import (
	"archive/tar"
	"archive/zip"
	"bufio"
	"bytes"
	"cmp"
	"io"
	"path"
	"regexp"
	"slices"
	"strings"
)

func isTar(r *bufio.Reader) bool {
	return startsWith(r, 257, "ustar\x00") || startsWith(r, 257, "ustar  \x00")
}
func isZip(r *bufio.Reader) bool { return startsWith(r, 0, "PK\x03\x04") }

// archive gathers the matrices of an archive's members. Nothing is unpacked to
// disk.
type archive struct {
	*source
	series  []Matrix
	skipped []string
	bytes   int64
	demands int64
}

// maxArchiveDemands bounds the memory of a series, as a short table can hold
// many more demands than SNDlib's XML of the same size.
const maxArchiveDemands = 4 * MaxItems

func (s *source) readArchive(r *bufio.Reader) []Matrix {
	a := archive{source: s}
	if isZip(r) {
		a.readZip(r)
	} else {
		a.readTar(r)
	}
	if len(a.series) == 0 {
		s.fail(0, "the archive holds no .xml, .csv, .tsv or .txt file of traffic")
	}
	if len(a.skipped) > 0 {
		s.assume(AboutOmissions, "these members are taken not to be matrices: %s", some(a.skipped))
	}
	for i, m := range a.series {
		a.series[i].Assumptions = append(m.Assumptions, s.assumed...)
	}
	slices.SortStableFunc(a.series, func(x, y Matrix) int { return cmp.Compare(sortKey(x.Name), sortKey(y.Name)) })
	return a.series
}

var digits = regexp.MustCompile(`\d+`)

// sortKey pads numbers, so that "hour2" comes before "hour10".
func sortKey(name string) string {
	return digits.ReplaceAllStringFunc(name, func(n string) string { return strings.Repeat("0", max(0, 20-len(n))) + n })
}

func (a *archive) readTar(r io.Reader) {
	members := tar.NewReader(r)
	for a.count(0, 1) {
		header, err := members.Next()
		if err == io.EOF {
			// Only at the very end does gzip check its sum.
			if _, err = io.CopyN(io.Discard, r, MaxFileBytes); err == io.EOF {
				return
			}
			a.fail(0, "the end of the archive is cut off or damaged")
		} else if err != nil {
			a.failToRead(err)
		} else if a.wants(header.Name, header.Size, header.Typeflag == tar.TypeReg) {
			a.readMember(header.Name, members)
		}
	}
}

func (a *archive) readZip(r io.Reader) {
	data := a.readAll(r)
	members, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		a.fail(0, "the archive is cut off or damaged (%v)", err)
		return
	}
	for _, member := range members.File {
		if member.Name == "[Content_Types].xml" || member.Name == "mimetype" {
			a.fail(0, "this is a workbook; save the sheet as CSV")
		}
	}
	for _, member := range members.File {
		if !a.wants(member.Name, member.FileInfo().Size(), member.Mode().IsRegular()) {
			continue
		}
		content, err := member.Open()
		if err != nil {
			a.failToRead(err)
			return
		}
		a.readMember(member.Name, content)
		content.Close()
	}
}

var (
	matrixName = regexp.MustCompile(`(?i)\.(xml|csv|tsv|txt)$`)
	notesName  = regexp.MustCompile(`(?i)^(readme|licen[cs]e|copying)`)
)

// wants counts a member against the limits, and reports whether to read it.
func (a *archive) wants(name string, size int64, regular bool) bool {
	a.bytes += max(size, 0)
	if !a.within(0, "bytes in a member", size, MaxFileBytes) || !a.within(0, "bytes in all members", a.bytes, MaxArchiveBytes) {
		return false
	}
	base := path.Base(name)
	if !regular || strings.HasPrefix(base, ".") { // macOS adds hidden files
		return false
	}
	if !matrixName.MatchString(base) || notesName.MatchString(base) {
		a.skipped = append(a.skipped, name)
		return false
	}
	return true
}

func (a *archive) readMember(name string, r io.Reader) {
	member := &source{name: strings.TrimPrefix(a.name+": "+quote(name), ": "), options: a.options}
	member.load(bufio.NewReader(r))
	for _, m := range member.readMatrices() {
		m.Name = cmp.Or(m.Name, name)
		a.series, a.demands = append(a.series, m), a.demands+int64(len(m.Demands))
	}
	a.err = member.err
	a.within(0, "demands", a.demands, maxArchiveDemands)
}
