package web

import (
	_ "embed"
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"golang.org/x/text/language"

	"github.com/vigie-pricing/vigie/schemas"
)

// phrase is English that has a line in french.tsv. A test finds every constant of this type.
type phrase string

// locale is a language, with its numbers and dates.
type locale struct {
	tag, name          string
	phrases            map[phrase]string
	decimal, thousands string
	// These are formats of a number's text.
	euros, percents string
	magnitudes      [4]string
	months          []string
}

//go:embed french.tsv
var frenchLines string

var (
	english = &locale{
		tag: "en", name: "English", decimal: ".", thousands: ",", euros: "€%s", percents: "%s%%", magnitudes: [4]string{"", "k", "M", "bn"},
		months: strings.Fields("Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec"),
	}
	french = &locale{
		tag: "fr", name: "Français", phrases: readPhrases(frenchLines), decimal: ",", thousands: "\u202f", euros: "%s\u00a0€", percents: "%s\u00a0%%",
		magnitudes: [4]string{"", "\u00a0k", "\u00a0M", "\u00a0Md"}, months: strings.Fields("janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc."),
	}
	locales = []*locale{english, french}
	matcher = language.NewMatcher([]language.Tag{language.English, language.French})
)

// readPhrases keeps French punctuation on the line of the word that it goes with.
func readPhrases(lines string) map[phrase]string {
	spaces := strings.NewReplacer(" :", "\u00a0:", " ;", "\u202f;", " ?", "\u202f?", "« ", "«\u00a0", " »", "\u00a0»", "'", "’")
	phrases := map[phrase]string{}
	for line := range strings.Lines(lines) {
		if key, text, found := strings.Cut(strings.TrimRight(line, "\r\n"), "\t"); found {
			phrases[phrase(key)] = spaces.Replace(text)
		}
	}
	return phrases
}

func localeOf(chosen, accepted string) *locale {
	_, index := language.MatchStrings(matcher, chosen, accepted)
	return locales[index]
}

// t translates a phrase, which with arguments is a format.
func (l *locale) t(p phrase, arguments ...any) string {
	text, known := l.phrases[p]
	if !known {
		text = string(p)
	}
	if len(arguments) == 0 {
		return text
	}
	return fmt.Sprintf(text, arguments...)
}

const nothing = "–"

// write puts a number in a format, with its sign before all. It rounds half away from zero, as the API does.
func (l *locale) write(format string, x float64, decimals int) string {
	if math.IsNaN(x) || math.IsInf(x, 0) {
		return nothing
	}
	scale := math.Pow10(decimals)
	size := math.Round(math.Abs(x)*scale) / scale
	digits, fraction, _ := strings.Cut(strconv.FormatFloat(size, 'f', decimals, 64), ".")
	for at := len(digits) - 3; at > 0; at -= 3 {
		digits = digits[:at] + l.thousands + digits[at:]
	}
	if fraction != "" {
		digits += l.decimal + fraction
	}
	if x < 0 && size > 0 {
		format = "−" + format
	}
	return fmt.Sprintf(format, digits)
}

func (l *locale) number(x float64, decimals int) string { return l.write("%s", x, decimals) }
func (l *locale) whole(x float64) string                { return l.number(x, 0) }
func (l *locale) wholeEuros(x float64) string           { return l.write(l.euros, x, 0) }
func (l *locale) exactEuros(x float64) string           { return l.write(l.euros, x, 2) }
func (l *locale) percent(x float64) string              { return l.write(l.percents, 100*x, 1) }

// points is a difference of ratios.
func (l *locale) points(x float64) string { return signed(l.write("%s\u00a0pt", 100*x, 1)) }

// signed puts a plus before a number that is above zero as written.
func signed(number string) string {
	if strings.HasPrefix(number, "−") || !strings.ContainsAny(number, "123456789") {
		return number
	}
	return "+" + number
}

// decimalsOf is the fewest, up to some, that write a number as well as that many.
func decimalsOf(x float64, most int) int {
	_, fraction, _ := strings.Cut(strconv.FormatFloat(x, 'f', most, 64), ".")
	return len(strings.TrimRight(fraction, "0"))
}

// plain has no needless zero.
func (l *locale) plain(x float64) string { return l.number(x, decimalsOf(x, 4)) }

func (l *locale) plainPercent(x float64) string {
	return l.write(l.percents, 100*x, decimalsOf(100*x, 2))
}

func (l *locale) shortened(format string, x float64) string {
	magnitude := 0
	for ; math.Abs(x) >= 10_000 && magnitude == 0 || math.Abs(x) >= 1000 && magnitude > 0 && magnitude < len(l.magnitudes)-1; magnitude++ {
		x /= 1000
	}
	decimals := decimalsOf(x, 2)
	if math.Abs(x) >= 100 {
		decimals = decimalsOf(x, min(magnitude, 1))
	}
	// French writes 3 M€, with no space before the sign.
	suffix := l.magnitudes[magnitude]
	if strings.HasPrefix(suffix, "\u00a0") {
		format = strings.Replace(format, "\u00a0", "", 1)
	}
	return l.write(strings.Replace(format, "%s", "%s"+suffix, 1), x, decimals)
}

func (l *locale) short(x float64) string      { return l.shortened("%s", x) }
func (l *locale) shortEuros(x float64) string { return l.shortened(l.euros, x) }

func (l *locale) day(d schemas.Date) string {
	if d == 0 {
		return nothing
	}
	_, _, day := d.Civil()
	return fmt.Sprintf("%d\u00a0%s", day, l.month(d))
}

func (l *locale) month(d schemas.Date) string {
	year, month, _ := d.Civil()
	return fmt.Sprintf("%s\u00a0%d", l.months[month-1], year)
}

func (l *locale) instant(v value) string {
	at, err := time.Parse(time.RFC3339Nano, v.Text)
	if err != nil {
		return nothing
	}
	return l.day(schemas.DateOf(at)) + ", " + at.UTC().Format("15:04:05\u00a0MST")
}

// dayOf is zero for what is no date.
func dayOf(v value) schemas.Date {
	day, _ := schemas.ParseDate(v.Text)
	return day
}

// readNumber takes a number as a user types it, in this language or with a decimal point.
func (l *locale) readNumber(typed string) (x float64, ok bool) {
	text := strings.NewReplacer(" ", "", "\u00a0", "", "\u202f", "", "€", "", "%", "", "−", "-").Replace(typed)
	// In English a comma groups thousands only if three digits follow; 12,5 is no 125.
	for _, group := range strings.Split(text, ",")[1:] {
		if whole, _, _ := strings.Cut(group, "."); l.thousands == "," && len(whole) != 3 {
			return 0, false
		}
	}
	x, err := strconv.ParseFloat(strings.NewReplacer(l.thousands, "", l.decimal, ".").Replace(text), 64)
	return x, err == nil && math.Abs(x) < 1e12
}
