#include <windows.h>

// Importers unload an FMU after each simulation, but the threads of Go's runtime go on
// and would crash the host (go.dev/issue/11100). So the library pins itself as it is
// loaded. On Linux, Go's linker does the same with -z nodelete.
__attribute__((constructor)) static void pin(void) {
  HMODULE self;
  GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_PIN | GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS, (LPCWSTR)pin, &self);
}
