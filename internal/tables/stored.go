package tables

import (
	"math"
	"math/big"
	"strconv"
	"strings"
	"time"
)

// Here, values that a file stores with their type become cells that have one reading.

// numberCell takes plain decimal text.
func numberCell(number string, mark DecimalMark) string {
	if mark == Comma {
		return strings.Replace(number, ".", ",", 1)
	} else if mark == "" && mayGroupThousands(number) {
		if _, err := (Notation{}).Number(number); err != nil {
			return number + "0" // 1.234 could be a thousand, and 1.2340 cannot
		}
	}
	return number
}

func floatCell(number float64, bits int, mark DecimalMark) string {
	if math.IsNaN(number) {
		return ""
	}
	return numberCell(strconv.FormatFloat(number, 'f', -1, bits), mark)
}

// maxScale is far beyond any database's decimals.
const maxScale = 1000

// Decimal is the plain text of a big-endian two's-complement integer over ten to the scale, as Parquet, Avro and Kafka Connect store one.
func Decimal(unscaled []byte, scale int) string {
	if len(unscaled) > maxScale || scale < -maxScale || scale > maxScale {
		return "a decimal of over 1,000 digits"
	}
	n := new(big.Int).SetBytes(unscaled)
	if len(unscaled) > 0 && unscaled[0] >= 0x80 {
		n.Sub(n, new(big.Int).Lsh(big.NewInt(1), uint(8*len(unscaled))))
	}
	number, _ := new(big.Rat).SetString(n.String() + "e" + strconv.Itoa(-scale)) // digits always parse
	text := number.FloatString(max(scale, 0))
	if scale > 0 {
		text = strings.TrimSuffix(strings.TrimRight(text, "0"), ".")
	}
	return text
}

// LocalTime writes a time that has no zone, or just its date at midnight.
func LocalTime(t time.Time) string {
	return strings.TrimSuffix(t.UTC().Format("2006-01-02T15:04:05.999999999"), "T00:00:00")
}

// SinceEpoch is the time some units after the start of 1970. A unit is whole seconds, or divides a second.
func SinceEpoch(count int64, unit time.Duration) time.Time {
	if unit >= time.Second {
		return time.Unix(count*int64(unit/time.Second), 0).UTC()
	}
	perSecond := int64(time.Second / unit)
	return time.Unix(count/perSecond, count%perSecond*int64(unit)).UTC()
}
