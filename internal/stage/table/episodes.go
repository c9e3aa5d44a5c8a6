package table

import (
	"context"

	"github.com/ecgpipe/ecgpipe/heart"
	"github.com/ecgpipe/ecgpipe/internal/stage/holter"
)

var episodes = Member{Name: "episodes", Rows: episodeRows, Columns: func(Setup) []Column {
	return []Column{
		{Name: "kind", Type: Text}, {Name: "start_s", Type: Number}, {Name: "end_s", Type: Number},
		{Name: "duration_s", Type: Number}, {Name: "beats", Type: Integer},
	}
}}

// lookBack is how many seconds before a stretch are asked for too, which shows what had begun before it.
const lookBack = 1

// episodeRows gives an episode, uncut, to the record in which it starts.
func episodeRows(ctx context.Context, r *Record) (rows []Row, err error) {
	whole, err := holter.Open(r.Entry, r.Options)
	if err != nil {
		return nil, err
	}
	found, err := whole.Episodes(ctx, r.From-lookBack, r.To)
	if err != nil {
		return nil, err
	}
	for _, e := range found {
		if e.From < r.From {
			continue
		}
		if e.To, err = trueEnd(ctx, whole, e, r.To); err != nil {
			return nil, err
		}
		count, err := countBeats(ctx, whole, e)
		if err != nil {
			return nil, err
		}
		rows = append(rows, Row{e.Kind, e.From, e.To, e.To - e.From, count})
	}
	return rows, nil
}

// trueEnd follows an episode that may have been cut at some second to its end.
func trueEnd(ctx context.Context, whole *holter.Recording, e heart.Episode, cut float64) (float64, error) {
	for ; e.To == cut; cut += holter.BlockSeconds {
		later, err := whole.Episodes(ctx, cut-lookBack, cut+holter.BlockSeconds)
		if err != nil {
			return 0, err
		}
		for _, next := range later {
			if next.Kind == e.Kind && next.From < cut {
				e.To = max(e.To, next.To)
			}
		}
	}
	return e.To, nil
}

// countBeats counts those at an episode's two ends too, since many episodes run from one beat to another.
func countBeats(ctx context.Context, whole *holter.Recording, e heart.Episode) (count int64, _ error) {
	const rounding = 1e-6 // seconds
	for beat, err := range whole.Beats(ctx, e.From-rounding, e.To+rounding) {
		if err != nil {
			return 0, err
		}
		if !beat.Missed {
			count++
		}
	}
	return count, nil
}
