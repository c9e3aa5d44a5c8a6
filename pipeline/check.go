package pipeline

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/internal/store"
	"github.com/ecgpipe/ecgpipe/internal/sys/shard"
)

// checked returns the settings in the one spelling that a manifest has, or a *SettingError.
func (s Settings) checked() (_ Settings, err error) {
	var problems []error
	note := func(setting string, err error) {
		if err != nil {
			problems = append(problems, &SettingError{setting, err})
		}
	}
	require := func(setting string, holds bool, wanted string) {
		if !holds {
			note(setting, errors.New("want "+wanted))
		}
	}
	within := func(low, high float64, values ...float64) bool {
		return !slices.ContainsFunc(values, func(v float64) bool { return !(v >= low && v <= high) })
	}
	distinct := func(values []float64) bool {
		return len(slices.Compact(slices.Sorted(slices.Values(values)))) == len(values)
	}
	require("snr", within(-200, 200, s.SNRs...) && distinct(s.SNRs), "distinct values from -200 to 200 dB")
	s.SNRs, s.AsRecorded = append([]float64{}, s.SNRs...), s.AsRecorded && len(s.SNRs) > 0
	slices.Sort(s.SNRs)
	slices.Reverse(s.SNRs)
	require("epsilons", len(s.Epsilons) > 0 && within(1e-9, 1e6, s.Epsilons...) && distinct(s.Epsilons),
		"distinct values above 0")
	require("windows", s.Windows >= 1 && s.Windows <= 1000, "1 to 1,000")
	for setting, value := range map[string]float64{"start": s.Start, "seconds": s.Seconds, "rate": s.Rate,
		"gain": s.Gain} {
		require(setting, within(0, math.MaxFloat64, value), "a finite number that is not negative")
	}
	if err := s.checkEvery(); err != nil {
		problems = append(problems, err)
	}
	require("short", s.Short == "use" || s.Short == "skip", "use or skip")
	if s.NoiseAt == AtLeads {
		s.NoiseAt = ""
	}
	require("noise_at", s.NoiseAt == "" || s.NoiseAt == AtElectrodes, "leads or electrodes")
	require("format", s.Format == store.Parquet || s.Format == store.Arrow, "parquet or arrow")
	require("shards", s.Shards >= 1 && s.Shards <= shard.MaxCount, fmt.Sprint("1 to ", shard.MaxCount))
	require("labels_key", s.LabelsKey == "" || s.Labels != "", "a labels file too")
	require("labels", !s.Demo || s.Labels == "", "none with the demo cohort")
	if s.Tune && s.Levels()[0] == nil {
		note("tune", errors.New("it compares with the clean tensor, so it needs added noise at every level"))
	}

	chosen := slices.DeleteFunc(Layouts(), func(name string) bool { return !slices.Contains(s.Layouts, name) })
	unknown := slices.ContainsFunc(s.Layouts, func(name string) bool { return !slices.Contains(chosen, name) })
	require("layout", len(chosen) > 0 && !unknown, "some of "+strings.Join(Layouts(), ", "))
	s.Layouts = chosen
	s.Methods, err = resolveMethods(s.Methods, s.Calibration != "")
	note("methods", err)
	if _, needed := s.layoutSetup().Spec(); !needed && s.Calibration != "" {
		note("calibration", errors.New("a model serves only the layouts of taut strings"))
	}
	s.Leads, err = ecg.ParseLeads(s.Leads)
	note("leads", err)
	s.checkGiven(note)
	s.checkTables(note)
	filter, err := ecg.ParseFilter(s.Filter)
	note("filter", err)
	if s.Filter = filter.String(); problems != nil {
		return s, problems[0]
	}
	return s, s.pinFiles()
}

// pinFiles makes the paths absolute, and notes the content of the labels.
func (s *Settings) pinFiles() (err error) {
	for _, path := range []*string{&s.Labels, &s.Calibration} {
		if *path != "" {
			if *path, err = filepath.Abs(*path); err != nil {
				return err
			}
		}
	}
	if s.Labels == "" {
		return nil
	}
	// Opening a pipe would wait for ever.
	if info, err := os.Stat(s.Labels); err == nil && !info.Mode().IsRegular() {
		return &SettingError{"labels", fmt.Errorf("%s is not a file", s.Labels)}
	}
	file, err := os.Open(s.Labels)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }()
	digest := sha256.New()
	if _, err = io.Copy(digest, file); err != nil {
		return err
	}
	return pinDigest(&s.LabelsDigest, hex.EncodeToString(digest.Sum(nil)), s.Labels)
}

func pinDigest(pinned *string, digest, name string) error {
	if *pinned != "" && *pinned != digest {
		return fmt.Errorf("%s has changed since the run used it", name)
	}
	*pinned = digest
	return nil
}
