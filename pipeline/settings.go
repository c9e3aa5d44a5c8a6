package pipeline

import (
	"encoding/json"
	"fmt"
	"slices"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/stage/layout"
	"github.com/ecgpipe/ecgpipe/internal/store"
	"github.com/ecgpipe/ecgpipe/output"
	"github.com/ecgpipe/ecgpipe/tensorize"
)

// Settings holds all that decides a run's values and files. Start from [DefaultSettings].
// The JSON names are those of the manifest.
type Settings struct {
	Demo     bool      `json:"demo"`    // the synthetic cohort stands in for the inputs
	SNRs     []float64 `json:"snr"`     // in dB; with none, the methods run on the recording itself
	Methods  []string  `json:"methods"` // of [Methods], or the groups all, paper and none
	Layouts  []string  `json:"layout"`  // of [Layouts]
	Epsilons []float64 `json:"epsilons"`
	Leads    []string  `json:"leads"`
	Start    float64   `json:"start"`   // of the span, in seconds
	Seconds  float64   `json:"seconds"` // 0 is to the record's end
	Windows  int       `json:"windows"`
	Short    string    `json:"short"` // "use" or "skip" a record that ends before the span does
	Seed     uint64    `json:"seed"`
	Format   string    `json:"format"` // "parquet" or "arrow"
	Tune     bool      `json:"tune"`   // tune against the as-recorded tensor, as the paper does
	Rate     float64   `json:"rate"`   // to resample to; 0 is as recorded
	Filter   string    `json:"filter"` // as ecg.ParseFilter reads it
	Noise    string    `json:"noise"`  // as noise.Parse reads it
	Shards   int       `json:"shards"`

	// The first release lacks these, so their zero values mean what it did.
	AsRecorded bool    `json:"snr_none,omitempty"`   // beside the SNRs, the methods run with no added noise
	AllLeads   bool    `json:"leads_all,omitempty"`  // Leads are taken from the records
	Gain       float64 `json:"gain,omitempty"`       // steps a mV, in place of the headers'
	LabelsKey  string  `json:"labels_key,omitempty"` // the column of Labels that says whose a row is
	NoiseAt    string  `json:"noise_at,omitempty"`   // AtElectrodes, or AtLeads, which is stored as ""

	// These supply what an EDF, text or NumPy file does not say, as in [data.Options].
	InputRate  float64  `json:"input_rate,omitempty"`
	InputUnit  string   `json:"input_unit,omitempty"`
	InputLeads []string `json:"input_leads,omitempty"`

	// Every makes a record of each span that starts so many seconds after the last, as [data.Catalog.Split] does.
	Every float64 `json:"every,omitempty"`

	// Tables are written beside the tensors. Annotations and At are extensions of annotation files, such as "atr":
	// that of the reference labels for the beats, and that from which the beats themselves are taken.
	Tables      []string `json:"tables,omitempty"` // of [Tables]
	Annotations string   `json:"annotations,omitempty"`
	At          string   `json:"at,omitempty"`

	// Files are known by a digest of their content as well as by their path. An empty
	// digest is filled in; any other must match.
	NoiseDigest       string `json:"noise_digest"`
	Labels            string `json:"labels"` // a CSV file
	LabelsDigest      string `json:"labels_digest"`
	Calibration       string `json:"calibration"` // a model; it brings the method calibrated along
	CalibrationDigest string `json:"calibration_digest"`
}

// DefaultSettings returns the paper's noise levels and tensors, with every method.
func DefaultSettings() Settings {
	paper := tensorize.PaperSpec()
	return Settings{
		SNRs:     []float64{20, 10, 5, 1, -1, -5, -10, -20},
		Methods:  []string{allMethods},
		Layouts:  layout.Names(func(l layout.Layout) bool { return l.Default }),
		Epsilons: paper.Epsilons, Windows: paper.Windows,
		Leads: ecg.StandardLeads(), Seconds: 90, Short: "use",
		Seed: 1, Format: store.Parquet, Filter: "none", Noise: "white", Shards: 1,
	}
}

// Layouts returns the names of the layouts that a run can make.
func Layouts() []string { return layout.Names(nil) }

// SettingsOf returns the settings of a stored run.
func SettingsOf(folder *output.Folder) (Settings, error) {
	return decodeSettings(folder.Dir, folder.Settings)
}

func decodeSettings(dir string, encoded json.RawMessage) (s Settings, err error) {
	if err := json.Unmarshal(encoded, &s); err != nil {
		return s, fmt.Errorf("%s: the settings in its manifest are damaged: %w", dir, err)
	}
	return s, nil
}

func (s Settings) encoded() json.RawMessage {
	encoded, _ := json.Marshal(s) // checked values are finite, and cannot fail
	return encoded
}

// Levels returns the SNRs at which the methods run; nil stands for no added noise.
func (s Settings) Levels() (levels []*float64) {
	if s.AsRecorded || len(s.SNRs) == 0 {
		levels = append(levels, nil)
	}
	for i := range s.SNRs {
		levels = append(levels, &s.SNRs[i])
	}
	return levels
}

// Level returns an SNR's place among the levels, or -1.
func (s Settings) Level(snr *float64) int {
	return slices.IndexFunc(s.Levels(), func(level *float64) bool {
		return level == snr || level != nil && snr != nil && *level == *snr
	})
}

// rowsPerRecord returns the number of tensors that a record has in a layout.
func (s Settings) rowsPerRecord(layout string) int {
	return 1 + len(s.SNRs) + len(s.Levels())*len(s.MethodsFor(layout))
}

// LoadOptions says how a run with these settings reads a record.
func (s Settings) LoadOptions() (ecg.Options, error) {
	filter, err := ecg.ParseFilter(s.Filter)
	return ecg.Options{
		Leads: s.Leads, Start: s.Start, Seconds: s.Seconds, Rate: s.Rate, Filter: filter,
		SkipShort: s.Short == "skip", Gain: s.Gain,
	}, err
}

func (s Settings) layoutSetup() layout.Setup {
	return layout.Setup{Names: s.Layouts, Leads: s.Leads, Epsilons: s.Epsilons, Windows: s.Windows}
}

// dependsOnRate reports whether a layout's values differ between rates of one signal.
func (s Settings) dependsOnRate() bool {
	_, strings := s.layoutSetup().Spec()
	return strings
}
