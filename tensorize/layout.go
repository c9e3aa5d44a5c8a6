package tensorize

// Layout describes a kind of tensor, whose values are row-major.
type Layout struct {
	Shape []int  `json:"shape"`
	Axes  []Axis `json:"axes"`
}

// Axis names one mode of a tensor and each of its positions.
type Axis struct {
	Name   string   `json:"name"`
	Labels []string `json:"labels"`
	// Units gives the unit of the values at each position, "" for none. At most one axis of a layout has them.
	Units []string `json:"units,omitempty"`
}

// Size returns the number of values in a tensor.
func (l Layout) Size() int {
	size := 1
	for _, n := range l.Shape {
		size *= n
	}
	return size
}
