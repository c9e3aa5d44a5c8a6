package holter

import (
	"slices"
	"sync"
)

// recent keeps the results that were last asked for. Callers who want the same one share its computation.
type recent[K comparable, V any] struct {
	size int

	mu     sync.Mutex
	latest []kept[K, V] // the latest last
}

type kept[K comparable, V any] struct {
	key    K
	result func() (V, error)
}

func (c *recent[K, V]) get(key K, compute func() (V, error)) (V, error) {
	c.mu.Lock()
	item := kept[K, V]{key, sync.OnceValues(compute)}
	if at := slices.IndexFunc(c.latest, func(k kept[K, V]) bool { return k.key == key }); at >= 0 {
		item = c.latest[at]
		c.latest = slices.Delete(c.latest, at, at+1)
	} else if len(c.latest) >= c.size {
		c.latest = slices.Delete(c.latest, 0, 1)
	}
	c.latest = append(c.latest, item)
	c.mu.Unlock()
	return item.result()
}
