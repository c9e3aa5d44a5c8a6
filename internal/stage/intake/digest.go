package intake

import (
	"fmt"
	"unsafe"

	"github.com/zeebo/xxh3"

	"github.com/ecgpipe/ecgpipe/ecg"
)

// Digest covers all of a recording that its tensors depend on.
func Digest(r *ecg.Recording) string {
	hash := xxh3.New()
	_, _ = fmt.Fprintf(hash, "%q %g", r.Name, r.Rate)
	for _, x := range r.Signals {
		_, _ = hash.Write(unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(x))), 8*len(x)))
	}
	return fmt.Sprintf("%016x", hash.Sum64())
}
