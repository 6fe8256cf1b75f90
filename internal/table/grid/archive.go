package grid

import (
	"archive/zip"
	"bytes"
	"cmp"
	"compress/bzip2"
	"compress/gzip"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/hevsim/hevsim/internal/fault"
)

// Archives are unpacked in memory. The names in them are only ever shown, and
// never opened as paths.

const (
	maxZipEntries = 10_000
	zipBzip2      = 12 // the number of that method
)

var errUnpackedSize = fmt.Errorf("unpacked, the file is larger than the limit of %d MiB", MaxMegabytes)

func (r Reader) readGzip(data []byte) ([]Sheet, error) {
	// A whole file ends with its unpacked size, so most that are too large need
	// not be unpacked. Deflate never packs tighter than this ratio.
	const tightest = 1032
	if n := len(data); n >= 4 {
		if size := int64(binary.LittleEndian.Uint32(data[n-4:])); size > MaxMegabytes<<20 && size <= tightest*int64(n) {
			return nil, fmt.Errorf("%w, or it is cut short", errUnpackedSize)
		}
	}
	sheet, err := r.readPacked("gzip", func() (io.ReadCloser, error) { return openGzip(data) })
	return []Sheet{sheet}, err
}

// A gzipReader reads a gzip file's members, and passes over the zeros with which a logger or a tape pads it.
type gzipReader struct {
	*gzip.Reader
	rest *bytes.Buffer
}

func openGzip(data []byte) (r gzipReader, err error) {
	r.rest = bytes.NewBuffer(data)
	r.Reader, err = gzip.NewReader(r.rest)
	return r, err
}

func (r gzipReader) Read(p []byte) (int, error) {
	r.Multistream(false)
	n, err := r.Reader.Read(p)
	if err == io.EOF && len(bytes.TrimLeft(r.rest.Bytes(), "\x00")) > 0 {
		err = r.Reset(r.rest)
	}
	return n, err
}

// readZip reads a workbook, or makes a sheet of each file of text in an archive.
func (r Reader) readZip(data []byte) ([]Sheet, error) {
	archive, err := openZip(data)
	if err != nil {
		return nil, err
	}
	has := func(name string) bool {
		return slices.ContainsFunc(archive.File, func(f *zip.File) bool { return strings.EqualFold(f.Name, name) })
	}
	switch {
	case has("[Content_Types].xml"):
		return readWorkbook(data, archive)
	case has("mimetype") && has("content.xml"):
		return nil, errors.New("this is an OpenDocument file; save it as .xlsx or CSV")
	}
	files := slices.DeleteFunc(slices.Clone(archive.File), func(f *zip.File) bool {
		return !f.Mode().IsRegular() || strings.HasPrefix(path.Base(f.Name), ".") // macOS adds a hidden file for each
	})
	if len(files) > maxSheets {
		return nil, fmt.Errorf("the archive has more than the limit of %d files", maxSheets)
	}
	var sheets []Sheet
	var firstErr error
	for _, f := range files {
		sheet, err := r.readZipped(f)
		if err != nil {
			// The fault is raised if this file is chosen; a picture beside the log is none.
			firstErr = cmp.Or(firstErr, fmt.Errorf("%s: %w", fault.Quote(f.Name), err))
			sheet = Sheet{Rows: func(yield func(Row, error) bool) { yield(Row{}, err) }}
		}
		sheet.Name = cmp.Or(strings.ToValidUTF8(f.Name, "?"), "?")
		sheets = append(sheets, sheet)
	}
	if !slices.ContainsFunc(sheets, func(s Sheet) bool { return s.Format != "" }) {
		return nil, cmp.Or(firstErr, errors.New("the archive holds no file"))
	}
	return sheets, nil
}

func (r Reader) readZipped(f *zip.File) (Sheet, error) {
	const encrypted = 1 // a bit of Flags
	if f.Flags&encrypted != 0 {
		return Sheet{}, errors.New("it has a password; unpack it first")
	}
	if !slices.Contains([]uint16{zip.Store, zip.Deflate, zipBzip2}, f.Method) {
		return Sheet{}, fmt.Errorf("it is packed by method %d, not by deflate or bzip2; unpack it first", f.Method)
	}
	return r.readPacked("zip, file "+strconv.Quote(f.Name), f.Open)
}

// openZip checks the limits from the archive's directory. The library stops at
// the size that the directory states for a file.
func openZip(data []byte) (*zip.Reader, error) {
	const entryMark = "PK\x01\x02"
	if bytes.Count(data, []byte(entryMark)) > maxZipEntries {
		return nil, fmt.Errorf("the zip file has more than the limit of %d entries", maxZipEntries)
	}
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return nil, damaged(err)
	}
	archive.RegisterDecompressor(zipBzip2, func(r io.Reader) io.ReadCloser { return io.NopCloser(bzip2.NewReader(r)) })
	size := 0.0
	for _, f := range archive.File {
		size += float64(f.UncompressedSize64)
	}
	if size > MaxMegabytes<<20 {
		return nil, errUnpackedSize
	}
	return archive, nil
}

// readPacked reads a packed file of text. It unpacks it twice: first to measure
// it, so that one past the limits takes no memory, and then to keep it.
func (r Reader) readPacked(format string, open func() (io.ReadCloser, error)) (Sheet, error) {
	unpack := func(to io.Writer) error {
		from, err := open()
		if err == nil {
			_, err = io.Copy(to, from)
			err = cmp.Or(err, from.Close())
		}
		return err
	}
	var size gauge
	if err := unpack(&size); err != nil {
		return Sheet{}, cmp.Or(size.err, fmt.Errorf("the packed data are damaged or cut short: %w", err))
	}
	data := bytes.NewBuffer(make([]byte, 0, size.bytes+bytes.MinRead))
	if err := unpack(data); err != nil {
		return Sheet{}, err
	}
	sheet, err := r.readText(data.Bytes())
	sheet.Format = format + ", " + sheet.Format
	return sheet, err
}

// A gauge is written a file, and fails as soon as that is past a limit or is
// plainly no text.
type gauge struct {
	bytes, lines int
	lineLength   int
	xml          *xmlGauge // nil for other text
	err          error
}

func (g *gauge) Write(p []byte) (int, error) {
	if g.bytes == 0 {
		const tarMark, tarMarkAt = "ustar", 257
		if starts(p, zipMark) || starts(p, gzipMark) || starts(p, matlabMark) || starts(p[min(len(p), tarMarkAt):], tarMark) {
			g.err = errors.New("only text is read from an archive, not a workbook, a MATLAB file or another archive; unpack it first")
		}
		if g.xml == nil && looksLikeXML(p) {
			g.xml = new(xmlGauge)
		}
	}
	if g.bytes += len(p); g.bytes > MaxMegabytes<<20 {
		g.err = errUnpackedSize
	}
	if g.xml != nil { // which may be all one line
		g.err = cmp.Or(g.err, g.xml.measure(p))
		return len(p), g.err
	}
	g.lines += bytes.Count(p, []byte("\n"))
	if g.lineLength += len(p); bytes.IndexByte(p, '\n') >= 0 || bytes.IndexByte(p, '\r') >= 0 {
		g.lineLength = 0 // p is short beside the limit
	}
	switch {
	case g.lines > maxRows:
		g.err = errTooManyRows
	case g.lineLength > maxLineLength:
		g.err = lineTooLong(g.lines + 1)
	}
	return len(p), g.err
}
