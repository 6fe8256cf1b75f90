// The types of FMI 2.0 that cross the library's boundary (FMI 2.0, sections 2.1.2 to 2.1.5),
// and a helper for the variadic logger, which Go cannot call.
#ifndef HEVSIM_FMI2_H
#define HEVSIM_FMI2_H

#include <stddef.h>

typedef enum { fmi2OK, fmi2Warning, fmi2Discard, fmi2Error, fmi2Fatal, fmi2Pending } fmi2Status;
typedef enum { fmi2ModelExchange, fmi2CoSimulation } fmi2Type;

typedef void (*fmi2CallbackLogger)(void *environment, const char *instance, fmi2Status status,
                                   const char *category, const char *format, ...);

typedef struct {
  fmi2CallbackLogger logger;
  void *(*allocateMemory)(size_t count, size_t size);
  void (*freeMemory)(void *memory);
  void (*stepFinished)(void *environment, fmi2Status status);
  void *componentEnvironment;
} fmi2CallbackFunctions;

// hevsim_log hands a message to the importer's logger, if it has one.
void hevsim_log(const fmi2CallbackFunctions *callbacks, const char *instance, fmi2Status status, const char *format);

#endif
