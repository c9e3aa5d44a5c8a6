// Package pipeline turns ECG records into feature tensors: as recorded, with noise at
// each SNR, and denoised by each method. It is all that "ecgpipe run" does.
//
// [Run] takes folders, zips and records to an output folder, which package output reads.
// It uses all cores and bounded memory, and the same call again finishes an interrupted run:
//
//	config := pipeline.NewConfig("out", "ptbdb")
//	config.Settings.SNRs = []float64{10}
//	summary, err := pipeline.Run(ctx, config)
//
// A [Processor] does the same for one recording in memory. The same inputs, settings and
// seed give the same values either way, whatever the workers, shards or order.
package pipeline
