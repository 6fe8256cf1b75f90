#include "fmi2.h"

void hevsim_log(const fmi2CallbackFunctions *callbacks, const char *instance, fmi2Status status, const char *format) {
  if (callbacks->logger != NULL) {
    const char *category = status == fmi2Warning ? "logStatusWarning" : "logStatusError";
    callbacks->logger(callbacks->componentEnvironment, instance, status, category, format);
  }
}
