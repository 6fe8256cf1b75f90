package vehicle

// origin is what a car remembers of the file that it was read from.
type origin struct {
	source []byte // the commented TOML of a built-in car
}
