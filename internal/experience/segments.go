package experience

import (
	"slices"

	"github.com/vigie-pricing/vigie/schemas"
)

// SegmentSums are one segment's volumes, in euros.
type SegmentSums struct {
	Key    []string
	Claims int64
	// Expected is developed, and Squares the sum of the capped claims' squares.
	Exposure, Expected, Gross, Capped, Squares float64
}

func (s *SegmentSums) add(other *SegmentSums) {
	s.Claims += other.Claims
	s.Exposure += other.Exposure
	s.Expected += other.Expected
	s.Gross += other.Gross
	s.Capped += other.Capped
	s.Squares += other.Squares
}

// CredibleSegment is a segment's actual over expected loss, shrunk towards its parent's.
type CredibleSegment struct {
	Key         []string      `json:"key" doc:"No value for the product, one for the first name, two for both; empty where absent."`
	Exposure    float64       `json:"exposure"`
	Claims      int64         `json:"claims"`
	Expected    schemas.Cents `json:"expected_loss" doc:"The part that should show by now."`
	GrossCost   schemas.Cents `json:"gross_cost"`
	CappedCost  schemas.Cents `json:"capped_cost"`
	Observed    *float64      `json:"observed" doc:"Capped cost, with its share of the pooled excess, over expected loss."`
	Credibility float64       `json:"credibility" doc:"Alpha."`
	Credible    float64       `json:"credible"`
	Correction  float64       `json:"correction,omitempty" doc:"What the proposed tariff multiplies by; on the finest segments that have every value."`
}

type segmentNode struct {
	SegmentSums
	children        []*segmentNode
	alpha, credible float64
}

func (n *segmentNode) ratio() float64 { return n.Capped / n.Expected }

// CredibleSegments gives the product, then each segment followed by its own.
// The cells are the finest segments, in order of key; together they must have
// some expected loss and some cost. With keepLevel the corrections average 1.
func CredibleSegments(cells []SegmentSums, keepLevel bool) (rows []CredibleSegment) {
	root := &segmentNode{SegmentSums: SegmentSums{Key: []string{}}, alpha: 1}
	for i := range cells {
		node := root
		node.add(&cells[i])
		for depth := range cells[i].Key {
			if key := cells[i].Key[:depth+1]; len(node.children) == 0 || !slices.Equal(node.children[len(node.children)-1].Key, key) {
				node.children = append(node.children, &segmentNode{SegmentSums: SegmentSums{Key: key}})
			}
			node = node.children[len(node.children)-1]
			node.add(&cells[i])
		}
	}
	root.credible = root.ratio()
	finest := []*segmentNode{root}
	for range cells[0].Key {
		finest = shrink(finest, root.Squares/root.Expected)
	}
	pooling, level := root.Gross/root.Capped, 1.0
	if keepLevel {
		level = 0
		for _, n := range finest {
			level += pooling * n.credible * n.Expected / root.Expected
		}
	}
	var visit func(*segmentNode)
	visit = func(n *segmentNode) {
		row := CredibleSegment{
			Key: n.Key, Exposure: sixDecimals(n.Exposure), Claims: n.Claims, Expected: cents(100 * n.Expected), GrossCost: cents(100 * n.Gross),
			CappedCost: cents(100 * n.Capped), Observed: quotient(pooling*n.Capped, n.Expected), Credibility: sixDecimals(n.alpha), Credible: sixDecimals(pooling * n.credible),
		}
		if n.children == nil && !slices.Contains(n.Key, "") {
			row.Correction = sixDecimals(pooling * n.credible / level)
		}
		rows = append(rows, row)
		for _, child := range n.children {
			visit(child)
		}
	}
	visit(root)
	return rows
}

// shrink rates the children of one level, and returns them. within is the variance
// of compound Poisson claims per euro expected; that between siblings is
// Bühlmann and Straub's, pooled over the parents.
func shrink(parents []*segmentNode, within float64) (children []*segmentNode) {
	var spread, volume float64
	for _, parent := range parents {
		var siblings SegmentSums
		weighed := slices.DeleteFunc(slices.Clone(parent.children), func(c *segmentNode) bool { return c.Expected <= 0 })
		if len(weighed) < 2 {
			continue
		}
		for _, c := range weighed {
			siblings.add(&c.SegmentSums)
		}
		spread -= float64(len(weighed)-1) * within
		for _, c := range weighed {
			gap := c.ratio() - siblings.Capped/siblings.Expected
			spread += c.Expected * gap * gap
			volume += c.Expected * (1 - c.Expected/siblings.Expected)
		}
	}
	for _, parent := range parents {
		for _, c := range parent.children {
			// An only child has its parent's claims, which must not count twice.
			if c.credible = parent.credible; spread > 0 && c.Expected > 0 && len(parent.children) > 1 {
				c.alpha = c.Expected / (c.Expected + within*volume/spread)
				c.credible += c.alpha * (c.ratio() - parent.credible)
			}
		}
		children = append(children, parent.children...)
	}
	return children
}
