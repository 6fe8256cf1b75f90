package outfile

import (
	"errors"
	"syscall"
)

// Error codes of winerror.h. Windows never returns syscall.ENOSPC and its kin.
const (
	errorWriteProtect      syscall.Errno = 19
	errorNotReady          syscall.Errno = 21
	errorSharingViolation  syscall.Errno = 32
	errorLockViolation     syscall.Errno = 33
	errorHandleDiskFull    syscall.Errno = 39
	errorDiskFull          syscall.Errno = 112
	errorInvalidName       syscall.Errno = 123
	errorFilenameTooLong   syscall.Errno = 206
	errorDirectory         syscall.Errno = 267
	errorDiskQuotaExceeded syscall.Errno = 1295
)

// The system's errors for a full disk, and for a path that cannot be written.
var (
	diskFullErrors = []error{errorDiskFull, errorHandleDiskFull, errorDiskQuotaExceeded}
	badPathErrors  = []error{errorWriteProtect, errorNotReady, errorInvalidName, errorFilenameTooLong, errorDirectory, syscall.ENOTDIR, syscall.EINVAL}
)

// inUse reports whether an existing file could not be read, replaced or removed
// because a program has it open. A rename over an open file is "access denied".
func inUse(err error) bool {
	return errors.Is(err, errorSharingViolation) || errors.Is(err, errorLockViolation) || errors.Is(err, syscall.ERROR_ACCESS_DENIED)
}
