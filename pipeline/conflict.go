package pipeline

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/internal/store"
)

// conflict returns a *ConflictError unless the stored run is the plan's.
func (p *plan) conflict(stored store.Manifest) error {
	settings, err := decodeSettings(p.Dir, stored.Settings)
	if err != nil {
		return err
	}
	conflict := &ConflictError{Dir: p.Dir}
	differs := func(setting, format string, args ...any) {
		conflict.Differences = append(conflict.Differences, Difference{setting, fmt.Sprintf(format, args...)})
	}
	if !slices.Equal(stored.Inputs, p.Inputs) {
		differs("inputs", "%q there, %q now", stored.Inputs, p.Inputs)
	}
	had, want := settings.fields(), p.Settings.fields()
	names := maps.Clone(had)
	maps.Copy(names, want)
	for _, name := range slices.Sorted(maps.Keys(names)) {
		there, now := cmp.Or(string(had[name]), "unset"), cmp.Or(string(want[name]), "unset")
		digest, isFile := want[name+"_digest"]
		switch {
		case isFile && len(digest) > len(`""`) && string(digest) == string(had[name+"_digest"]):
			// The same file, wherever it lies now.
		case there != now && !strings.HasSuffix(name, "_digest"):
			differs(name, "%s there, %s now", there, now)
		case isFile && string(digest) != string(had[name+"_digest"]):
			differs(name, "the content of %s has changed", now)
		}
	}
	if conflict.Differences == nil && !maps.EqualFunc(stored.Tables, p.processor.tableSetup().Describe(), slices.Equal) {
		differs("tables", "they have other columns there")
	}
	if conflict.Differences == nil {
		return nil
	}
	return conflict
}

func (s Settings) fields() (fields map[string]json.RawMessage) {
	_ = json.Unmarshal(s.encoded(), &fields) // it is an object
	if s.Seconds == 0 {
		fields["seconds"] = json.RawMessage("all")
	}
	return fields
}
