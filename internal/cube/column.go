package cube

import "math"

// chunkRows is how many rows are scanned at a time: their vectors stay in the processor's cache.
const chunkRows = 2048

// column is a whole number for each row, zero until it is set.
type column struct{ chunks []chunk }

// chunk has one array, of the narrowest type that holds its values, or none if all are zero.
type chunk struct {
	u8  *[chunkRows]uint8
	u16 *[chunkRows]uint16
	i32 *[chunkRows]int32
	i64 *[chunkRows]int64
}

type integer interface{ uint8 | uint16 | int32 | int64 }

func (c *column) get(row int) int64 {
	if row/chunkRows >= len(c.chunks) {
		return 0
	}
	return c.chunks[row/chunkRows].get(row % chunkRows)
}

func (c *chunk) get(at int) int64 {
	switch {
	case c.u8 != nil:
		return int64(c.u8[at])
	case c.u16 != nil:
		return int64(c.u16[at])
	case c.i32 != nil:
		return int64(c.i32[at])
	case c.i64 != nil:
		return c.i64[at]
	}
	return 0
}

func (c *column) set(row int, value int64) {
	for row/chunkRows >= len(c.chunks) {
		if value == 0 {
			return
		}
		c.chunks = append(c.chunks, chunk{})
	}
	k, at := &c.chunks[row/chunkRows], row%chunkRows
	byteFits, shortFits, intFits := uint64(value) <= math.MaxUint8, uint64(value) <= math.MaxUint16, value == int64(int32(value))
	switch {
	case k.u8 != nil && byteFits:
		k.u8[at] = uint8(value)
	case k.u16 != nil && shortFits:
		k.u16[at] = uint16(value)
	case k.i32 != nil && intFits:
		k.i32[at] = int32(value)
	case k.i64 != nil:
		k.i64[at] = value
	case value == 0:
	case byteFits:
		*k = chunk{u8: widened[uint8](k, at, value)}
	case shortFits:
		*k = chunk{u16: widened[uint16](k, at, value)}
	case intFits:
		*k = chunk{i32: widened[int32](k, at, value)}
	default:
		*k = chunk{i64: widened[int64](k, at, value)}
	}
}

func widened[T integer](from *chunk, at int, value int64) *[chunkRows]T {
	values := new([chunkRows]T)
	for i := 0; *from != (chunk{}) && i < chunkRows; i++ {
		values[i] = T(from.get(i))
	}
	values[at] = T(value)
	return values
}

// addTo adds to each sum the value of one row of a batch. A nil column is all zeros.
func (c *column) addTo(sums []int64, b *batch) {
	if c == nil || b.chunk >= len(c.chunks) {
		return
	}
	switch k := &c.chunks[b.chunk]; {
	case k.u8 != nil:
		addRows(sums, k.u8, b.rows)
	case k.u16 != nil:
		addRows(sums, k.u16, b.rows)
	case k.i32 != nil:
		addRows(sums, k.i32, b.rows)
	case k.i64 != nil:
		addRows(sums, k.i64, b.rows)
	}
}

func addRows[T integer](sums []int64, values *[chunkRows]T, rows []uint16) {
	sums = sums[:len(rows)]
	for i, row := range rows {
		sums[i] += int64(values[row%chunkRows])
	}
}

// vector is room for a value for each row of a batch.
type vector [chunkRows]int64

func (v *vector) zeros(n int) []int64 {
	clear(v[:n])
	return v[:n]
}

func (v *vector) repeat(value int64, n int) []int64 {
	for i := range v[:n] {
		v[i] = value
	}
	return v[:n]
}

// read gives a column's values in the rows of a batch.
func (v *vector) read(c *column, b *batch) []int64 {
	c.addTo(v.zeros(len(b.rows)), b)
	return v[:len(b.rows)]
}

func (c *column) bytes() (bytes int) {
	for _, k := range c.chunks {
		switch {
		case k.u8 != nil:
			bytes += chunkRows
		case k.u16 != nil:
			bytes += 2 * chunkRows
		case k.i32 != nil:
			bytes += 4 * chunkRows
		case k.i64 != nil:
			bytes += 8 * chunkRows
		}
	}
	return bytes + 32*cap(c.chunks)
}

func flag(b bool) int64 {
	if b {
		return 1
	}
	return 0
}
