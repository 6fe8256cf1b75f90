// Package memo keeps what was costly to load, so that it is loaded once.
package memo

// A Map holds the value for each key that was asked for. The zero Map is empty.
type Map[K comparable, V any] map[K]V

// Get returns the key's value, from load if it is the first time. An error is not kept.
func (m *Map[K, V]) Get(key K, load func() (V, error)) (V, error) {
	if value, ok := (*m)[key]; ok {
		return value, nil
	}
	value, err := load()
	if err == nil {
		if *m == nil {
			*m = Map[K, V]{}
		}
		(*m)[key] = value
	}
	return value, err
}
