package experiment

import (
	"crypto/sha256"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ecgpipe/ecgpipe/denoise"
	"github.com/ecgpipe/ecgpipe/tensor"
)

const longestMode = 500

// trial is one noisy tensor. As in the paper, trials that differ only in SNR share their clean tensor.
type trial struct {
	order      int
	shape      string
	size, rank int
	snr        float64
	number     int
}

// cleanName and String seed the generator and pick the shard: stored studies rely on both.
func (t trial) cleanName() string {
	return fmt.Sprintf("order %d, %s, size %d, rank %d, trial %d", t.order, t.shape, t.size, t.rank, t.number)
}

func (t trial) String() string { return fmt.Sprintf("%s, %g dB", t.cleanName(), t.snr) }

func stream(seed uint64, purpose, name string) *rand.Rand {
	return rand.New(rand.NewChaCha8(sha256.Sum256(fmt.Appendf(nil, "%d/%s/%s", seed, purpose, name))))
}

func normals(random *rand.Rand, n int) []float64 {
	values := make([]float64, n)
	for i := range values {
		values[i] = random.NormFloat64()
	}
	return values
}

// longest returns the greatest length that a mode can have.
func (t trial) longest() int {
	if t.shape == Uniform {
		return t.size
	}
	return max(t.size, int(min(longestMode, math.Pow(float64(t.size), float64(t.order)))))
}

func (t trial) dims(seed uint64) []int {
	dims := slices.Repeat([]int{t.size}, t.order)
	random := stream(seed, "shape", t.cleanName())
	mode := random.IntN(t.order)
	dims[mode] += random.IntN(t.longest() - t.size + 1)
	return dims
}

// tensors returns a sum of outer products with standard normal weights and
// factors, and the same with white noise at exactly the trial's SNR.
func (t trial) tensors(seed uint64) (clean, noisy *tensor.Dense) {
	dims := t.dims(seed)
	clean = tensor.New(dims...)
	random := stream(seed, "factors", t.cleanName())
	for _, weight := range normals(random, t.rank) {
		vectors := make([][]float64, t.order)
		for mode, n := range dims {
			vectors[mode] = normals(random, n)
		}
		addOuter(clean.Data(), weight, vectors)
	}
	noisy = tensor.FromData(normals(stream(seed, "noise", t.String()), len(clean.Data())), dims...)
	scale := clean.Norm() / noisy.Norm() * math.Pow(10, -t.snr/20)
	floats.AddScaledTo(noisy.Data(), clean.Data(), scale, noisy.Data())
	return clean, noisy
}

func addOuter(dst []float64, weight float64, vectors [][]float64) {
	if len(vectors) == 1 {
		floats.AddScaled(dst, weight, vectors[0])
		return
	}
	block := len(dst) / len(vectors[0])
	for i, v := range vectors[0] {
		addOuter(dst[i*block:][:block], weight*v, vectors[1:])
	}
}

// denoiser returns what denoise.New needs for one of the study's methods.
func (t trial) denoiser(method string) (string, denoise.Options) {
	if method == OracleCP {
		return "cp", denoise.Options{Rank: t.rank}
	}
	return method, denoise.Options{}
}

// memory estimates the bytes that the trial needs, garbage included.
func (t trial) memory(seed uint64, methods []string) (float64, error) {
	dims, tensorBytes, scratch := t.dims(seed), 8.0, int64(0)
	for _, n := range dims {
		tensorBytes *= float64(n)
	}
	for _, method := range methods {
		name, opts := t.denoiser(method)
		bytes, err := denoise.Memory(name, opts, dims...)
		if err != nil {
			return 0, err
		}
		scratch = max(scratch, bytes)
	}
	// Clean, noisy, denoised and the best so far; one method's scratch outlives it until the next collection.
	return 4*tensorBytes + 2*float64(scratch), nil
}

// score denoises the trial's noisy tensor into dst. The method is made afresh,
// so that the memory in use follows the trials under way.
func (t trial) score(g Grid, name string, dst, noisy, clean *tensor.Dense) (row, error) {
	method, err := denoise.New(t.denoiser(name))
	if err != nil {
		return row{}, err
	}
	var info denoise.Info
	if g.Tune {
		info, err = denoise.Tune(method, dst, noisy, clean)
	} else {
		info, err = method.Denoise(dst, noisy)
	}
	if err != nil {
		return row{}, fmt.Errorf("%s on %s: %w", name, t, err)
	}
	info.Oracle = info.Oracle || name == OracleCP
	r := row{trial: t, method: name, output: tensor.SNR(clean, dst), seed: g.Seed, tune: g.Tune}
	r.line = r.format(noisy.Shape(), info)
	return r, nil
}
