package warehouse

import (
	"context"

	"github.com/vigie-pricing/vigie/internal/experience"
	"github.com/vigie-pricing/vigie/schemas"
)

// Histories streams a product's policies from a day on. Each span of a policy
// itself carries its value for the name holder.
func (w *Warehouse) Histories(ctx context.Context, product string, since schemas.Date, holder string, visit func(*experience.History)) error {
	standing := " FINAL WHERE NOT deleted AND product = " + literal(product)
	return w.histories(ctx, "intervals"+standing+" AND valid_to > "+dateLiteral(since), "claims"+standing+" AND occurred >= "+dateLiteral(since),
		dimension(holder), "", visit)
}
