package lang

// Unit is a unit of measure in SI terms.
type Unit struct {
	Scale float64
	// Powers holds the exponents of second, metre, kilogram and kelvin.
	Powers [4]int8
}

// LookupUnit returns the unit with a name.
func LookupUnit(name string) (Unit, bool) {
	for _, family := range unitFamilies {
		for _, unit := range family.units {
			if unit.name == name {
				return Unit{unit.scale, family.powers}, true
			}
		}
	}
	return Unit{}, false
}

type scaledUnit struct {
	name  string
	scale float64
}

// The gram is absent because g is the acceleration.
var unitFamilies = []struct {
	powers [4]int8
	units  []scaledUnit
}{
	{[4]int8{1}, []scaledUnit{{"h", 3600}, {"yr", 8760 * 3600}, {"s", 1}, {"min", 60}, {"day", 24 * 3600}}},
	{[4]int8{-2, 1}, []scaledUnit{{"g", 9.80665}}},
	{[4]int8{}, []scaledUnit{{"%", 0.01}}},
	{[4]int8{0, 1}, []scaledUnit{{"m", 1}, {"mm", 1e-3}, {"cm", 1e-2}, {"km", 1e3}}},
	{[4]int8{0, 0, 1}, []scaledUnit{{"kg", 1}}},
	{[4]int8{0, 0, 0, 1}, []scaledUnit{{"K", 1}}},
	{[4]int8{-2, -1, 1}, []scaledUnit{{"Pa", 1}, {"kPa", 1e3}, {"MPa", 1e6}, {"bar", 1e5}}},
	{[4]int8{-2, 2, 1}, []scaledUnit{{"J", 1}, {"kJ", 1e3}, {"MJ", 1e6}}},
	{[4]int8{-3, 2, 1}, []scaledUnit{{"W", 1}, {"kW", 1e3}, {"MW", 1e6}}},
}

// SuggestUnit returns a hint for a word that was probably meant as a unit, or "".
func SuggestUnit(word string) string {
	switch word {
	case "hr", "hrs", "hour", "hours":
		return `the hour is "h"`
	case "y", "yrs", "year", "years", "ry":
		return `the year is "yr"`
	case "d", "days":
		return `the day is "day"`
	case "sec", "second", "seconds":
		return `the second is "s"`
	case "mins", "minute", "minutes":
		return `the minute is "min"`
	}
	return ""
}
