package text

// SampledRows is how many rows of a CSV file polars reads before it fixes a column's type; pandas and
// DuckDB read more. It fails on a later cell that does not fit, and takes no notice of quotes.
const SampledRows = 100

// LateFraction finds out whether a CSV column would pass for integers though it is none.
// Writing its first number with ".0" then keeps a reader from failing on it.
type LateFraction struct {
	rows        int
	early, late bool
}

// Add takes the column's next cell. An empty one counts as whole, and NaN does not.
func (f *LateFraction) Add(whole bool) {
	if f.rows++; !whole && !f.Settled() {
		f.early, f.late = f.rows <= SampledRows, f.rows > SampledRows
	}
}

// Settled reports whether further cells can change nothing.
func (f *LateFraction) Settled() bool { return f.early || f.late }

// Found reports whether the first cell that is no whole number lies past the sampled rows.
func (f *LateFraction) Found() bool { return f.late }
