package calibrate

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/vigie-pricing/vigie/internal/fleet"
	"github.com/vigie-pricing/vigie/internal/tables"
	"github.com/vigie-pricing/vigie/internal/tariff"
)

// unplaced is the zone of an area with no coordinates. Its factor is 1.
const unplaced = "0"

// The folds choose how far neighbours count, and how many claims make them half credible.
var (
	radiiKm      = []float64{2, 4, 8, 16, 32, 64, 128}
	priorsClaims = []float64{10, 30, 100, 300, 1000, 3000}
)

// zoning is a lookup from areas to zones, and the table of those.
type zoning struct {
	name   string
	column *tables.Column
	zoneOf map[string]string
	// logs are by zone, from the unplaced; zones are by level of the column.
	logs  []float64
	zones []int
}

func (z *zoning) logAt(period int) float64 { return z.logs[z.zones[z.column.Codes[period]]] }

func (z *zoning) table() *tariff.Table {
	t := &tariff.Table{Variable: z.name, Missing: tariff.Cell{Number: 1}, Other: tariff.Cell{Number: 1}}
	for zone, log := range z.logs {
		t.Levels, t.Cells = append(t.Levels, strconv.Itoa(zone)), append(t.Cells, tariff.Cell{Number: relativity(log)})
	}
	return t
}

// smooth weighs the sums of every area by a Gaussian of its distance. Each area has a list of them, and they are gathered in squares of half the radius.
func smooth(places []fleet.Point, own [][]sums, radiusKm float64) [][]sums {
	const kmPerDegree, reach = 111.2, 6
	type square struct{ x, y int32 }
	middle := 0.0
	for _, place := range places {
		middle += place.Longitude / float64(len(places))
	}
	squares, gathered := make([]square, len(places)), map[square][]sums{}
	for i, place := range places {
		east := (place.Longitude - middle) * math.Cos(place.Latitude*math.Pi/180)
		squares[i] = square{int32(math.Round(2 * kmPerDegree * east / radiusKm)), int32(math.Round(2 * kmPerDegree * place.Latitude / radiusKm))}
		if own[i] != nil {
			gathered[squares[i]] = addScaled(gathered[squares[i]], own[i], 1)
		}
	}
	smoothed, done := make([][]sums, len(places)), map[square][]sums{}
	for i, at := range squares {
		if _, known := done[at]; !known {
			var around []sums
			for x := int32(-reach); x <= reach; x++ {
				for y := int32(-reach); y <= reach; y++ {
					if near := gathered[square{at.x + x, at.y + y}]; near != nil {
						around = addScaled(around, near, math.Exp(-float64(x*x+y*y)/8))
					}
				}
			}
			done[at] = around
		}
		smoothed[i] = done[at]
	}
	return smoothed
}

func addScaled(to, from []sums, weight float64) []sums {
	if to == nil {
		to = make([]sums, len(from))
	}
	for i, s := range from {
		to[i] = to[i].plus(sums{weight * s.score, weight * s.information})
	}
	return to
}

// credible is observed over expected around an area, drawn towards one.
func credible(around []sums, fit int, prior float64) float64 {
	if around == nil {
		return 1
	}
	return max(1+around[fit].score/(around[fit].information+prior), 0.1)
}

// zoner has, for each area, the residuals of the fit without each fold and then of the whole one.
type zoner struct {
	*fitter
	codes  []string
	places []fleet.Point
	// areas are by row; -1 is unplaced.
	areas     []int
	residuals [][]sums
}

func (f *fitter) newZoner(column *tables.Column) *zoner {
	z := &zoner{fitter: f, codes: slices.Sorted(maps.Keys(f.Inputs.Areas)), areas: make([]int, len(f.y))}
	for _, code := range z.codes {
		z.places = append(z.places, f.Inputs.Areas[code])
	}
	z.residuals = make([][]sums, len(z.codes))
	for row, period := range f.periods {
		area, placed := slices.BinarySearch(z.codes, column.Text(period))
		if z.areas[row] = -1; !placed {
			continue
		} else if z.areas[row] = area; z.residuals[area] == nil {
			z.residuals[area] = make([]sums, f.folds+1)
		}
		for fit, means := range append(slices.Clip(f.foldMeans), f.means) {
			if fit != int(f.target.foldOf[row]) {
				z.residuals[area][fit] = z.residuals[area][fit].plus(f.slopeOf(row, f.own[row]/f.dispersion, means[row]))
			}
		}
	}
	return z
}

// tune fills in the best radius and prior, and gives the residuals smoothed with that radius.
func (z *zoner) tune(report *ZoningReport) (best [][]sums) {
	report.Deviance, report.Without = math.Inf(1), z.outOfFold(z.foldMeans)
	smoothed := make([][][]sums, len(radiiKm))
	inParallel(len(radiiKm), func(i int) { smoothed[i] = smooth(z.places, z.residuals, radiiKm[i]) })
	// Each row is read only in its own fold, so one list serves them all.
	means := make([]float64, len(z.y))
	for i, radius := range radiiKm {
		for _, prior := range priorsClaims {
			for row, area := range z.areas {
				fold := int(z.target.foldOf[row])
				if means[row] = z.foldMeans[fold][row]; area >= 0 {
					means[row] *= credible(smoothed[i][area], fold, prior)
				}
			}
			if deviance, weight := z.deviance(means, learning); deviance/weight < report.Deviance {
				report.RadiusKm, report.PriorClaims, report.Deviance, best = radius, prior, deviance/weight, smoothed[i]
			}
		}
	}
	return best
}

// fitZoning gives each zone the mean of its areas' smoothed factors. A refit would undo the credibility, since the zones were drawn around the same claims.
func (f *fitter) fitZoning() error {
	if f.spec.zones == 0 {
		return nil
	}
	f.Doing(f.cover + " " + f.name + ", zoning")
	attribute := f.Study.Areas.Attribute
	column := f.Book.column(attribute)
	if column == nil {
		return fmt.Errorf("areas: the data has no column %q", attribute)
	}
	z, report := f.newZoner(column), &ZoningReport{Variable: f.cover + "_" + f.name + "_zone"}
	volumes, total := make([]float64, len(z.codes)), 0.0
	for row, volume := range f.learnt(f.volume, noFold) {
		if total += volume; z.areas[row] >= 0 {
			volumes[z.areas[row]] += volume
			report.PlacedShare += volume
		}
	}
	if report.PlacedShare /= total; report.PlacedShare == 0 {
		return fmt.Errorf("areas: no value of %s is in %s", attribute, f.Study.Areas.File)
	} else if report.PlacedShare < 0.99 {
		f.warn("%.1f%% of the book has a %s with no coordinates, and takes the zone factor 1", 100*(1-report.PlacedShare), attribute)
	}
	smoothed := z.tune(report)
	if f.model.report.Zoning = report; report.Deviance >= report.Without {
		f.warn("zoning does no better in the folds, so there is none")
		return nil
	}
	logs := make([]float64, len(z.codes))
	for area := range logs {
		logs[area] = math.Log(credible(smoothed[area], f.folds, report.PriorClaims))
	}
	f.zoning = z.band(column, logs, volumes, report)
	f.parts = append(f.parts, f.zoning)
	return f.balance("zoning")
}

// band makes zones of equal volume, from the best areas to the worst.
func (z *zoner) band(column *tables.Column, logs, volumes []float64, report *ZoningReport) *zoning {
	order, sorted := indices(len(logs)), make([]float64, len(logs))
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(logs[a], logs[b]) })
	for i, area := range order {
		sorted[i] = volumes[area]
	}
	made := &zoning{name: report.Variable, column: column, zoneOf: map[string]string{}, logs: []float64{0}}
	starts := append(evenCuts(sorted, z.spec.zones), len(order))
	for zone := 1; zone < len(starts); zone++ {
		var sum, volume float64
		for _, area := range order[starts[zone-1]:starts[zone]] {
			made.zoneOf[z.codes[area]], sum, volume = strconv.Itoa(zone), sum+volumes[area]*logs[area], volume+volumes[area]
		}
		made.logs = append(made.logs, rounded(sum/volume))
		report.Zones = append(report.Zones, LevelFit{Level: strconv.Itoa(zone), Relativity: relativity(sum / volume), Volume: volume})
	}
	for _, level := range column.Levels {
		zone, _ := strconv.Atoi(made.zoneOf[level]) // zero, if it has none
		made.zones = append(made.zones, zone)
	}
	for area, code := range z.codes {
		if zone, _ := strconv.Atoi(made.zoneOf[code]); volumes[area] > 0 {
			report.Map = append(report.Map, MapPoint{z.places[area], relativity(made.logs[zone])})
		}
	}
	return made
}
