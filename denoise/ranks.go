package denoise

import (
	"strconv"
	"strings"
)

// Ranks holds a rank for each mode. The zero value holds none. Unlike a slice,
// it cannot change, and can be compared with ==, as [Options] can.
type Ranks struct{ list string }

// RanksOf returns the given ranks, the first mode's first.
func RanksOf(ranks ...int) Ranks {
	words := make([]string, len(ranks))
	for n, rank := range ranks {
		words[n] = strconv.Itoa(rank)
	}
	return Ranks{strings.Join(words, ",")}
}

// String returns the ranks as in "3,4,2".
func (r Ranks) String() string { return r.list }

func (r Ranks) values() (ranks []int) {
	for word := range strings.SplitSeq(r.list, ",") {
		if rank, err := strconv.Atoi(word); err == nil {
			ranks = append(ranks, rank)
		}
	}
	return ranks
}
