//go:build !windows

package outfile

import "syscall"

// The system's errors for a full disk, and for a path that cannot be written.
var (
	diskFullErrors = []error{syscall.ENOSPC, syscall.EDQUOT}
	badPathErrors  = []error{syscall.EROFS, syscall.ENOTDIR, syscall.ENAMETOOLONG, syscall.EINVAL}
)

// inUse reports whether an existing file could not be read, replaced or removed
// because a program has it open. Only Windows refuses for that reason.
func inUse(error) bool { return false }
