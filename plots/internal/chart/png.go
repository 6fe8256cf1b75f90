package chart

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"hash/crc32"
	"image"
	"io"
)

// encodePNG writes an opaque image. It takes half the time of image/png, which
// tries five filters on each row, although flat colours compress as well with none.
func encodePNG(w io.Writer, img *image.RGBA, dpi int) error {
	const depth, truecolour, perMetre = 8, 2, 1
	width, height := img.Rect.Dx(), img.Rect.Dy()

	var pixels bytes.Buffer
	compressor, err := zlib.NewWriterLevel(&pixels, zlib.BestSpeed)
	if err != nil {
		return err
	}
	row := make([]byte, 1+3*width+1) // the filter (none), the pixels, and room for the last alpha
	for y := range height {
		source := img.Pix[y*img.Stride:]
		for x := range width {
			*(*[4]byte)(row[1+3*x:]) = [4]byte(source[4*x:])
		}
		if _, err := compressor.Write(row[:1+3*width]); err != nil {
			return err
		}
	}
	if err := compressor.Close(); err != nil {
		return err
	}

	density := (dpi*10_000 + 127) / 254 // so that a document gives the picture its true size
	file := []byte("\x89PNG\r\n\x1a\n")
	file = appendChunk(file, "IHDR", append(pair(width, height), depth, truecolour, 0, 0, 0))
	file = appendChunk(file, "pHYs", append(pair(density, density), perMetre))
	file = appendChunk(file, "IDAT", pixels.Bytes())
	_, err = w.Write(appendChunk(file, "IEND", nil))
	return err
}

func pair(a, b int) []byte { return binary.BigEndian.AppendUint64(nil, uint64(a)<<32|uint64(b)) }

func appendChunk(file []byte, kind string, data []byte) []byte {
	file = binary.BigEndian.AppendUint32(file, uint32(len(data)))
	start := len(file)
	file = append(append(file, kind...), data...)
	return binary.BigEndian.AppendUint32(file, crc32.ChecksumIEEE(file[start:]))
}
