package vehicles

import (
	"strconv"
	"strings"
)

// Category is a kind of vehicle, by its name and by the market's number. Cars and vans share theirs.
type Category struct{ Name, Number string }

var (
	car        = Category{"car", "1"}
	van        = Category{"van", "1"}
	truck      = Category{"truck", "2"}
	bus        = Category{"bus", "3"}
	farm       = Category{"farm", "5"}
	twoWheeler = Category{"two_wheeler", "6"}
	trailer    = Category{"trailer", "7"}
)

const heavyOverKilograms = 3500

// CategoryOf reads a certificate's genre (J.1) and permitted laden mass (F.2). It gives
// the zero category for an unknown genre, and where an absent mass would decide.
func CategoryOf(genre, kilograms string) Category {
	mass, err := strconv.ParseFloat(kilograms, 64)
	byMass := func(light Category) Category {
		if err != nil || !(mass > 0) {
			return Category{}
		} else if mass > heavyOverKilograms {
			return truck
		}
		return light
	}
	switch strings.ToUpper(genre) {
	case "VP":
		return car
	case "CTTE":
		if byMass(van) == truck {
			return truck
		}
		return van
	case "CAM", "TRR":
		return truck
	case "TCP":
		return bus
	case "TRA", "MAGA":
		return farm
	case "MTL", "MTT1", "MTT2", "TM", "QM", "CL":
		return twoWheeler
	case "VASP":
		return byMass(van)
	case "REM", "SREM":
		return byMass(trailer)
	}
	return Category{}
}

// ModelAttributes are those that a vehicle is looked up by in the catalogue, in order.
var ModelAttributes = []string{"energy", "genre", "make", "model", "power_kw", "type_code"}
