package denoise_test

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ecgpipe/ecgpipe/denoise"
	"github.com/ecgpipe/ecgpipe/tensor"
)

// goldenTensor returns a sum of products of waves, and that plus noise. It uses
// no random generator, so that it is easily built in another language.
func goldenTensor(rank int, noise float64, shape []int) (clean, noisy *tensor.Dense) {
	clean, noisy = tensor.New(shape...), tensor.New(shape...)
	for i := range clean.Data() {
		for r := 1; r <= rank; r++ {
			term, rest := 4/float64(r), i
			for n := len(shape) - 1; n >= 0; n-- {
				term *= math.Sin(float64(r*(rest%shape[n]+1) + n))
				rest /= shape[n]
			}
			clean.Data()[i] += term
		}
		noisy.Data()[i] = clean.Data()[i] + noise*(float64(i*i%1009*(i+7)%1009)/1009-0.5)
	}
	return clean, noisy
}

// wantGolden compares a result's norm, its product with a fixed wave, and any further values.
func wantGolden(t *testing.T, golden map[string][]float64, name string, result *tensor.Dense, more ...float64) {
	t.Helper()
	got := append([]float64{result.Norm(), 0}, more...)
	for i, v := range result.Data() {
		got[1] += v * math.Cos(float64(i*i))
	}
	if !floats.EqualApprox(got, golden[name], 1e-7) {
		t.Errorf("%q: got %.10g, want %v", name, got, golden[name])
	}
}

var goldenShapes = [][]int{{5, 6, 12}, {5, 6, 7, 3}}

func TestPaperMethodsGiveTheBaselinesValues(t *testing.T) {
	for _, name := range denoise.PaperNames() {
		for _, shape := range goldenShapes {
			_, noisy := goldenTensor(2, 1, shape)
			m, err := denoise.New(name, denoise.Options{})
			if err == nil {
				_, err = m.Denoise(noisy, noisy)
			}
			if err != nil {
				t.Fatal(err)
			}
			wantGolden(t, fromNumPy, fmt.Sprint(name, shape), noisy)
		}
	}
}

func TestSettingsGiveTheReleasedValues(t *testing.T) {
	for _, c := range []struct {
		name, method string
		opts         denoise.Options
	}{
		{"cp rank 2", "cp", denoise.Options{Rank: 2}},
		{"cp rank 8", "cp", denoise.Options{Rank: 8}},
		{"hooi rank 2", "hooi", denoise.Options{Rank: 2}},
		{"wiener", "wiener", denoise.Options{}},
		{"amp twice", "amp", denoise.Options{Rounds: 2}},
		{"amp sharp", "amp", denoise.Options{Map: "sharp"}},
		{"slicerank tuned", "slicerank", denoise.Options{}},
		{"xrank tuned", "xrank", denoise.Options{}},
	} {
		m, err := denoise.New(c.method, c.opts)
		if err != nil {
			t.Fatal(err)
		}
		for _, shape := range goldenShapes {
			clean, noisy := goldenTensor(3, 1, shape)
			info, err := denoise.Tune(m, noisy, noisy, clean)
			if err != nil {
				t.Fatal(err)
			}
			wantGolden(t, released, fmt.Sprint(c.name, shape), noisy,
				float64(info.Rank), float64(info.Sweeps), info.StableRank, info.Lambda)
		}
	}
}

func TestAutoGivesTheReleasedValues(t *testing.T) {
	for _, shape := range append([][]int{{12, 9}, {10, 11, 12}, {3, 4, 150}}, goldenShapes...) {
		for _, c := range [][2]int{{1, 1}, {3, 1}, {3, 4}, {7, 1}, {2, 12}} {
			_, noisy := goldenTensor(c[0], float64(c[1]), shape)
			found, info, err := denoise.FitAuto(noisy)
			if err != nil {
				t.Fatal(err)
			}
			wantGolden(t, released, fmt.Sprint("auto", shape, c), found.Denoised,
				float64(info.Rank), float64(info.Sweeps), found.Noise, found.TuckerShare)
		}
	}
}

// By hand: with no noise, a component passes whole if its power is over 1e-12 of the largest, and else not at all.
func TestWienersFaintestComponent(t *testing.T) {
	m, err := denoise.New("wiener", denoise.Options{})
	if err != nil {
		t.Fatal(err)
	}
	for size, want := range map[float64]float64{1.5e-6: 1.5e-6, 0.7e-6: 0} {
		const second = 16 + 4 + 1 // element (1, 1, 1)
		x := tensor.New(4, 4, 4)
		x.Data()[0], x.Data()[second] = 1, size
		if _, err := m.Denoise(x, x); err != nil || !(math.Abs(x.Data()[second]-want) < 1e-9) {
			t.Errorf("%g becomes %g with error %v, want %g", size, x.Data()[second], err, want)
		}
	}
}

// fromNumPy was computed by bench/baseline/denoisers.py.
var fromNumPy = map[string][]float64{
	"cp[5 6 12]":         {31.91142186, -29.91155495},
	"cp[5 6 7 3]":        {29.50681777, -20.56831523},
	"hooi[5 6 12]":       {31.9031224, -26.93265177},
	"hooi[5 6 7 3]":      {29.46035251, -23.70907215},
	"wiener[5 6 12]":     {31.74229043, -30.35775683},
	"wiener[5 6 7 3]":    {29.37363733, -23.81442698},
	"amp[5 6 12]":        {28.52963068, -12.31589045},
	"amp[5 6 7 3]":       {26.65076901, -21.83337687},
	"slicerank[5 6 12]":  {30.76196391, -26.67964672},
	"slicerank[5 6 7 3]": {28.91475459, -19.68329756},
	"xrank[5 6 12]":      {7.098640401, -3.138702276},
	"xrank[5 6 7 3]":     {8.471012285, -6.8073918},
}

// released is pinned from commit ab90f8b. Independent references confirm the paper's methods in that code.
// None exists for auto, so its values show only that it has not changed.
var released = map[string][]float64{
	"cp rank 2[5 6 12]":        {31.7460759, -30.48180387, 2, 2, 0, 0},
	"cp rank 2[5 6 7 3]":       {29.45947195, -22.92037822, 2, 2, 0, 0},
	"cp rank 8[5 6 12]":        {32.36188597, -23.0105174, 8, 35, 0, 0},
	"cp rank 8[5 6 7 3]":       {29.85850727, -21.11371298, 8, 11, 0, 0},
	"hooi rank 2[5 6 12]":      {31.74607649, -30.47942292, 2, 2, 0, 0},
	"hooi rank 2[5 6 7 3]":     {29.46626883, -23.68624086, 2, 2, 0, 0},
	"wiener[5 6 12]":           {32.09276666, -27.46572714, 3, 50, 0, 0},
	"wiener[5 6 7 3]":          {29.38679787, -22.91884355, 4, 50, 0, 0},
	"amp twice[5 6 12]":        {31.74118455, -30.43102295, 2, 10, 0, 0},
	"amp twice[5 6 7 3]":       {29.46214933, -22.90933401, 2, 10, 0, 0},
	"amp sharp[5 6 12]":        {28.52555873, -12.33601486, 1, 5, 0, 0},
	"amp sharp[5 6 7 3]":       {26.65013567, -21.82400641, 1, 5, 0, 0},
	"slicerank tuned[5 6 12]":  {31.11203809, -22.71060505, 0, 10, 2.330834196, 1},
	"slicerank tuned[5 6 7 3]": {29.07948495, -20.39034692, 0, 29, 2.126196153, 1},
	"xrank tuned[5 6 12]":      {30.35509755, -24.79113455, 0, 18, 0.7163651296, 0.1},
	"xrank tuned[5 6 7 3]":     {29.20557758, -20.66851012, 0, 10, 0.5444542797, 0.1},
	"auto[12 9] [1 1]":         {20.61893242, 25.67880746, 1, 1, 0.3071654461, 1},
	"auto[12 9] [3 1]":         {23.09628054, 25.80916771, 3, 1, 0.3235292155, 1},
	"auto[12 9] [3 4]":         {20.2108842, 26.52183362, 2, 1, 1.267781137, 1},
	"auto[12 9] [7 1]":         {23.81567575, 31.7446914, 6, 1, 0.3589467758, 1},
	"auto[12 9] [2 12]":        {0, 0, 0, 1, 4.030048086, 1},
	"auto[10 11 12] [1 1]":     {51.70980779, 20.91498457, 1, 2, 0.288033459, 0},
	"auto[10 11 12] [3 1]":     {59.74523497, -5.824232143, 3, 5, 0.2904126084, 0},
	"auto[10 11 12] [3 4]":     {59.99685501, -5.358042903, 3, 5, 1.164068873, 0},
	"auto[10 11 12] [7 1]":     {63.10674475, -1.803292089, 7, 15, 0.2941434107, 0.1343888728},
	"auto[10 11 12] [2 12]":    {57.99262364, 12.45991771, 2, 3, 3.465487154, 1},
	"auto[3 4 150] [1 1]":      {66.03913062, 47.25338842, 1, 3, 0.2880656777, 0},
	"auto[3 4 150] [3 1]":      {71.07043011, 43.53148594, 3, 8, 0.2829802132, 0},
	"auto[3 4 150] [3 4]":      {68.87549906, 53.49502847, 2, 5, 1.146234548, 0},
	"auto[3 4 150] [7 1]":      {74.58071568, 46.19175264, 6, 32, 0.2798577181, 0.5735272927},
	"auto[3 4 150] [2 12]":     {58.6979575, 45.3022353, 1, 7, 3.398660591, 1},
	"auto[5 6 12] [1 1]":       {28.4673463, -12.22074557, 1, 3, 0.2935935685, 0},
	"auto[5 6 12] [3 1]":       {31.9250035, -26.8670988, 3, 5, 0.2956870694, 0.443415101},
	"auto[5 6 12] [3 4]":       {30.03937265, -26.26714442, 2, 19, 1.196683758, 1},
	"auto[5 6 12] [7 1]":       {33.92716475, -10.65907027, 7, 68, 0.2927675605, 0.1750865983},
	"auto[5 6 12] [2 12]":      {0, 0, 0, 8, 3.856800364, 0},
	"auto[5 6 7 3] [1 1]":      {26.58368795, -21.72347106, 1, 2, 0.2900569216, 0},
	"auto[5 6 7 3] [3 1]":      {29.45228728, -23.47080177, 3, 5, 0.289420865, 0},
	"auto[5 6 7 3] [3 4]":      {29.62337998, -21.44517723, 2, 3, 1.164735372, 0},
	"auto[5 6 7 3] [7 1]":      {30.10333037, -20.86735309, 7, 15, 0.2893707054, 0.04356986341},
	"auto[5 6 7 3] [2 12]":     {26.22887191, -16.46311728, 1, 3, 3.524724216, 1},
}
