package accuracy

import (
	"testing"

	"github.com/ecgpipe/ecgpipe/internal/test/testenv"
)

func TestVariabilityAgainstCardiologistsLabels(t *testing.T) {
	spans, err := VariedSpans(testenv.Data(t, "mitdb"), []string{"#0", "#1"}, Both)
	if err != nil {
		t.Fatal(err)
	}
	sdnn, rmssd := Deviations(spans)
	if sdnn.Spans < 100 || sdnn.Median > 3 || rmssd.Median > 5 || sdnn.Unmeasured+sdnn.Unfounded > len(spans)/20 {
		t.Errorf("SDNN is %v\nRMSSD is %v", sdnn, rmssd)
	}
}
