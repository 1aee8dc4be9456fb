// Package units holds the units of measure that a model may use.
package units

// Year is 8760 hours, in seconds.
const Year = 8760 * 3600

// Gravity is the standard acceleration g, in metres per second squared.
const Gravity = 9.80665

// Bases names the SI units whose exponents make up a dimension.
var Bases = [4]string{"s", "m", "kg", "K"}

// Unit is a unit of measure in SI terms.
type Unit struct {
	Scale float64
	// Powers holds the exponent of each of [Bases].
	Powers [4]int8
}

// Lookup returns the unit with a name.
func Lookup(name string) (Unit, bool) {
	for _, family := range families {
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
var families = []struct {
	powers [4]int8
	units  []scaledUnit
}{
	{[4]int8{1}, []scaledUnit{{"h", 3600}, {"yr", Year}, {"s", 1}, {"min", 60}, {"day", 24 * 3600}}},
	{[4]int8{-2, 1}, []scaledUnit{{"g", Gravity}}},
	{[4]int8{}, []scaledUnit{{"%", 0.01}}},
	{[4]int8{0, 1}, []scaledUnit{{"m", 1}, {"mm", 1e-3}, {"cm", 1e-2}, {"km", 1e3}}},
	{[4]int8{0, 0, 1}, []scaledUnit{{"kg", 1}}},
	{[4]int8{0, 0, 0, 1}, []scaledUnit{{"K", 1}}},
	{[4]int8{-2, -1, 1}, []scaledUnit{{"Pa", 1}, {"kPa", 1e3}, {"MPa", 1e6}, {"bar", 1e5}}},
	{[4]int8{-2, 2, 1}, []scaledUnit{{"J", 1}, {"kJ", 1e3}, {"MJ", 1e6}}},
	{[4]int8{-3, 2, 1}, []scaledUnit{{"W", 1}, {"kW", 1e3}, {"MW", 1e6}}},
}

// Suggest returns a hint for a word that was probably meant as a unit, or "".
func Suggest(word string) string {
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

// Names returns every name that [Lookup] knows.
func Names() []string {
	var names []string
	for _, family := range families {
		for _, unit := range family.units {
			names = append(names, unit.name)
		}
	}
	return names
}
