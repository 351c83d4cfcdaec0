package simulate

import (
	_ "embed" // for the tariff files
)

var (
	//go:embed tariffs/van.yaml
	vanTariff string
	//go:embed tariffs/fleet.yaml
	fleetTariff string
	//go:embed tariffs/shop.yaml
	shopTariff string
)

// File is a named text, ready to be written or published.
type File struct {
	Name string
	Text []byte
}

// Tariffs are the technical tariffs that claims are drawn from, one for each
// product. They hold for any [Config].
func Tariffs() []File {
	files := make([]File, len(products))
	for i, p := range products {
		files[i] = File{Name: p.name + ".yaml", Text: []byte(p.tariffText)}
	}
	return files
}
