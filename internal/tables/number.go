package tables

import (
	"fmt"
	"strings"
	"unicode"

	"github.com/vigie-pricing/vigie/schemas"
)

// currencies are dropped, never converted. Longer spellings come first.
var currencies = []string{"€", "$", "£", "euros", "euro", "eur"}

// thousandsSpacers group digits under either decimal mark.
const thousandsSpacers = " \u00a0\u202f\u2009'’"

// Number reads a decimal number exactly, and gives it as [schemas.NumberText] does.
func (n Notation) Number(cell string) (string, error) {
	if isPlainInteger(cell) {
		return cell, nil
	}
	if n.Decimal != "" {
		if number, ok := readNumber(cell, n.Decimal); ok {
			return number, nil
		}
		return "", fmt.Errorf("%s is not a number with a decimal %s", Quote(cell), n.Decimal)
	}
	withPoint, pointFits := readNumber(cell, Point)
	if pointFits && !mayGroupThousands(cell) {
		return withPoint, nil
	}
	withComma, commaFits := readNumber(cell, Comma)
	switch {
	case pointFits && commaFits && withPoint != withComma:
		return "", &AmbiguousError{
			Cell: cell, Setting: decimalSetting,
			Choices: [2]string{string(Point), string(Comma)}, Readings: [2]string{withPoint, withComma},
		}
	case pointFits:
		return withPoint, nil
	case commaFits:
		return withComma, nil
	}
	return "", fmt.Errorf("%s is not a number", Quote(cell))
}

// Amount reads euros, rounded half away from zero to the cent.
func (n Notation) Amount(cell string) (schemas.Cents, error) {
	number, err := n.Number(cell)
	if err != nil {
		return 0, err
	}
	number, negative := strings.CutPrefix(number, "-")
	euros, decimals, _ := strings.Cut(number, ".")
	const mostEuroDigits = 11 // those of MaxCents, far from overflow
	cents := schemas.MaxCents + 1
	if len(euros) <= mostEuroDigits {
		mills := valueOf(euros)
		for i := range 3 {
			if mills *= 10; i < len(decimals) {
				mills += int64(decimals[i] - '0')
			}
		}
		cents = schemas.Cents((mills + 5) / 10)
	}
	if cents > schemas.MaxCents {
		return 0, fmt.Errorf("%s is beyond the limit of %s euros", Quote(cell), schemas.MaxCents)
	}
	if negative {
		cents = -cents
	}
	return cents, nil
}

// isPlainInteger reports whether a cell is already in its shortest form, as most are.
func isPlainInteger(cell string) bool { return isDigits(cell) && (cell[0] != '0' || len(cell) == 1) }

// mayGroupThousands reports whether the first mark has three digits after it.
func mayGroupThousands(cell string) bool {
	mark := strings.IndexAny(cell, ".,")
	return mark >= 0 && len(cell) > mark+3 && isDigits(cell[mark+1:mark+4])
}

func readNumber(cell string, mark DecimalMark) (string, bool) {
	decimalSign, groupSign := ".", ','
	if mark == Comma {
		decimalSign, groupSign = ",", '.'
	}
	body, negative := stripSigns(cell)
	exponent := ""
	if at := strings.IndexAny(body, "eE"); at >= 0 {
		body, exponent = body[:at], body[at:]
	}
	whole, decimals, _ := strings.Cut(body, decimalSign)
	if whole != "" && !isDigits(whole) {
		var ok bool
		if whole, ok = ungroup(whole, groupSign); !ok {
			return "", false
		}
	}
	if decimals != "" && !isDigits(decimals) {
		return "", false
	}
	if negative {
		whole = "-" + whole
	}
	return schemas.NumberText(whole + "." + decimals + exponent)
}

// stripSigns removes one currency and one sign, in either order: a minus before or
// after, a plus, or brackets.
func stripSigns(cell string) (body string, negative bool) {
	if cell != "" && isDigit(cell[0]) && isDigit(cell[len(cell)-1]) {
		return cell, false
	}
	body, hadCurrency := stripCurrency(strings.TrimSpace(strings.ReplaceAll(cell, "\u2212", "-")))
	switch last := len(body) - 1; {
	case last < 1:
	case body[0] == '(' && body[last] == ')':
		body, negative = body[1:last], true
	case body[0] == '-', body[0] == '+':
		body, negative = body[1:], body[0] == '-'
	case body[last] == '-':
		body, negative = body[:last], true
	}
	if body = strings.TrimSpace(body); !hadCurrency {
		body, _ = stripCurrency(body)
	}
	return body, negative
}

func stripCurrency(text string) (string, bool) {
	for _, currency := range currencies {
		switch rest := len(text) - len(currency); {
		case rest < 0:
		case strings.EqualFold(text[:len(currency)], currency):
			return strings.TrimLeftFunc(text[len(currency):], unicode.IsSpace), true
		case strings.EqualFold(text[rest:], currency):
			return strings.TrimRightFunc(text[:rest], unicode.IsSpace), true
		}
	}
	return text, false
}

// ungroup removes thousands separators, which must be alike and three digits apart.
func ungroup(whole string, groupSign rune) (string, bool) {
	var separator rune
	for _, separator = range whole {
		if separator < '0' || separator > '9' {
			break
		}
	}
	if separator != groupSign && !strings.ContainsRune(thousandsSpacers, separator) {
		return "", false
	}
	groups := strings.Split(whole, string(separator))
	for i, group := range groups {
		if !isDigits(group) || len(group) > 3 || i > 0 && len(group) < 3 || i == 0 && group[0] == '0' {
			return "", false
		}
	}
	return strings.Join(groups, ""), true
}

func isDigit(b byte) bool { return '0' <= b && b <= '9' }

func isDigits(text string) bool {
	for i := range len(text) {
		if !isDigit(text[i]) {
			return false
		}
	}
	return text != ""
}

// valueOf is the value of a short run of digits.
func valueOf(digits string) (n int64) {
	for i := range len(digits) {
		n = n*10 + int64(digits[i]-'0')
	}
	return n
}
