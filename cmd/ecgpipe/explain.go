package main

import (
	"cmp"
	"errors"
	"fmt"
	"strings"

	"github.com/ecgpipe/ecgpipe/data"
	"github.com/ecgpipe/ecgpipe/ecg"
	"github.com/ecgpipe/ecgpipe/pipeline"
	"github.com/ecgpipe/ecgpipe/restore"
)

// hints follow the library's errors, which know nothing of flags.
var hints = []struct {
	applies func(error) bool
	text    string
}{
	{is(ecg.ErrNoRate), "; give the rate with --input-rate HZ"},
	{is(ecg.ErrNoUnit), "; give the unit with --input-unit mV, uV or V, or a converter's steps in a mV with --gain N"},
	{is(ecg.ErrNoLeadNames), "; name the file's leads in order with --input-leads"},
	{isA[*ecg.LeadError], "; choose leads with --leads"},
	{isA[*data.KeyError], "; --labels-key COLUMN says which column names the records or patients"},
	{isA[*pipeline.ConflictError], "\nchoose another folder, or replace that run with --overwrite"},
	{is(pipeline.ErrOtherValues), "; finish it with that program, choose another folder, or replace it with --overwrite"},
	{is(pipeline.ErrNoModel), "; 'ecgpipe calibrate' makes one, for --calibration MODEL"},
	{is(ecg.ErrTooLong), "; --every 300 --seconds 300 makes a record of each five minutes, in little memory"},
	{is(pipeline.ErrMostlyUnread), "; --every N makes a record of a span every N seconds, and --seconds all takes " +
		"each record whole"},
	{is(pipeline.ErrMixedRates), "; --rate HZ resamples all records to one"},
	{is(pipeline.ErrUnknownPatients), "; name the patients with --labels"},
}

func isA[T error](err error) bool {
	_, ok := errors.AsType[T](err)
	return ok
}

func is(target error) func(error) bool { return func(err error) bool { return errors.Is(err, target) } }

// explain words an error for the command line.
func explain(err error) string {
	message := err.Error()
	reword := func(old error, flagged string) { message = strings.Replace(message, old.Error(), flagged, 1) }
	if wrong, ok := errors.AsType[*pipeline.SettingError](err); ok {
		reword(wrong, flagOf(wrong.Setting)+": "+wrong.Err.Error())
	}
	if conflict, ok := errors.AsType[*pipeline.ConflictError](err); ok {
		flagged := pipeline.ConflictError{Dir: conflict.Dir}
		for _, d := range conflict.Differences {
			flagged.Differences = append(flagged.Differences, pipeline.Difference{Setting: flagOf(d.Setting), How: d.How})
		}
		reword(conflict, flagged.Error())
	}
	if mismatch, ok := errors.AsType[*restore.MismatchError](err); ok {
		var flagged restore.MismatchError
		for _, d := range mismatch.Differences {
			d.Setting = flagOf(d.Setting)
			flagged.Differences = append(flagged.Differences, d)
		}
		reword(mismatch, flagged.Error())
	}
	for _, hint := range hints {
		if hint.applies(err) {
			message += hint.text
		}
	}
	return message
}

func flagOf(setting string) string {
	special := map[string]string{
		"inputs": "inputs", "shards": "number of shards", "snr_none": "--snr none", "leads_all": "--leads all",
	}
	return cmp.Or(special[setting], fmt.Sprint("--", strings.ReplaceAll(setting, "_", "-")))
}
