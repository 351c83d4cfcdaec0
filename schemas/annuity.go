package schemas

import (
	"strconv"
	"strings"
)

// The attributes by which a claim carries an annuity. Its paid and reserve then leave out the instalments to come.
const (
	// AnnuityAmount is the yearly amount on the day of the valuation.
	AnnuityAmount = "annuity_amount"
	// AnnuityBorn is the victim's date of birth.
	AnnuityBorn = "annuity_born"
	// AnnuityUntilAge ends an annuity that is not for life.
	AnnuityUntilAge = "annuity_until_age"
)

// ClaimAnnuity is what those attributes say.
type ClaimAnnuity struct {
	Amount   Cents
	Born     Date
	UntilAge int
}

// Annuity is that of a normalised claim. Its amount is zero if it has none.
func (e *Event) Annuity() ClaimAnnuity { return new(checker).annuity(e) }

func (c *checker) annuity(e *Event) (a ClaimAnnuity) {
	amount, born, until := e.Attributes.Get(AnnuityAmount), e.Attributes.Get(AnnuityBorn), e.Attributes.Get(AnnuityUntilAge)
	if amount == "" {
		return a
	}
	var err error
	if a.Amount, err = ParseCents(amount); err != nil || strings.HasPrefix(amount, "-") {
		c.fail("attributes."+AnnuityAmount, "%s is not a yearly amount such as 1234.50", quote(amount))
	} else if a.Amount == 0 {
		return a
	}
	if a.Born, err = ParseDate(born); err != nil {
		c.fail("attributes."+AnnuityBorn, "an annuity needs the victim's date of birth, as YYYY-MM-DD")
	}
	if a.UntilAge, err = strconv.Atoi(until); until != "" && (err != nil || a.UntilAge < 1 || a.UntilAge > 150) {
		c.fail("attributes."+AnnuityUntilAge, "%s is not an age", quote(until))
	}
	return a
}
