// A small FMI importer, for .ci/fmu:   host LIBRARY SCENARIO
//
// Its standard input and output are those of "hevsim plant". Twice it loads the library,
// tries some wrong calls, closes the loop over one drive, and unloads the library.
// It prints each drive's fuel on standard error, and exits with 1 if a check fails.
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "../fmi2.h"

#ifdef _WIN32
#include <windows.h>
static void *load(const char *path) { return LoadLibraryA(path); }
static void *symbol(void *library, const char *name) { return (void *)GetProcAddress(library, name); }
static void unload(void *library) { FreeLibrary(library); }
static int is_loaded(const char *path) { return GetModuleHandleA(path) != NULL; }
#else
#include <dlfcn.h>
static void *load(const char *path) { return dlopen(path, RTLD_NOW); }
static void *symbol(void *library, const char *name) { return dlsym(library, name); }
static void unload(void *library) { dlclose(library); }
static int is_loaded(const char *path) {
  void *library = dlopen(path, RTLD_NOW | RTLD_NOLOAD);
  return library != NULL && dlclose(library) == 0;
}
#endif

// That of the released description, which the library must still serve.
#define GUID "{6f0c7d52-3b1e-4a87-9d45-8e2a51c0b7f3}"
enum { SCENARIO, R1, GAMMA, TS, SPEED, SOC, ENGINE_ON, TARGET_SPEED, GRADE, ENGINE_SPEED, ENGINE_TORQUE, SPEED_COMMAND,
       GEAR, GEAR_ENGAGED };

static char logged[1024]; // the last message

#define CHECK(condition) \
  if (!(condition)) fprintf(stderr, "host.c:%d: failed: %s (last logged: %s)\n", __LINE__, #condition, logged), exit(1)
#define OK(call) CHECK((call) == fmi2OK)
#define REFUSED(call, cause) CHECK((logged[0] = 0, (call) == fmi2Error) && strstr(logged, cause) != NULL)

static void logger(void *environment, const char *instance, fmi2Status status, const char *category, const char *format, ...) {
  (void)environment, (void)instance, (void)status, (void)category;
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(logged, sizeof logged, format, arguments);
  va_end(arguments);
}

static const fmi2CallbackFunctions callbacks = {logger, calloc, free, NULL, NULL};

static void *(*Instantiate)(const char *, fmi2Type, const char *, const char *, const fmi2CallbackFunctions *, int, int);
static void (*FreeInstance)(void *);
static fmi2Status (*EnterInitializationMode)(void *), (*ExitInitializationMode)(void *), (*Terminate)(void *), (*Reset)(void *);
static fmi2Status (*SetDebugLogging)(void *, int, size_t, const char **);
static fmi2Status (*SetupExperiment)(void *, int, double, double, int, double);
static fmi2Status (*DoStep)(void *, double, double, int);
static fmi2Status (*GetReal)(void *, const unsigned *, size_t, double *);
static fmi2Status (*SetReal)(void *, const unsigned *, size_t, const double *);
static fmi2Status (*GetInteger)(void *, const unsigned *, size_t, int *);
static fmi2Status (*SetInteger)(void *, const unsigned *, size_t, const int *);
static fmi2Status (*SetBoolean)(void *, const unsigned *, size_t, const int *);
static fmi2Status (*SetString)(void *, const unsigned *, size_t, const char **);

static void bind_functions(void *library) {
#define BIND(name) CHECK((name = symbol(library, "fmi2" #name)) != NULL)
  BIND(Instantiate);
  BIND(FreeInstance);
  BIND(EnterInitializationMode);
  BIND(ExitInitializationMode);
  BIND(Terminate);
  BIND(Reset);
  BIND(SetDebugLogging);
  BIND(SetupExperiment);
  BIND(DoStep);
  BIND(GetReal);
  BIND(SetReal);
  BIND(GetInteger);
  BIND(SetInteger);
  BIND(SetBoolean);
  BIND(SetString);
}

static fmi2Status set(void *fmu, unsigned ref, double value) { return SetReal(fmu, &ref, 1, &value); }

static double get(void *fmu, unsigned ref) {
  double value;
  OK(GetReal(fmu, &ref, 1, &value));
  return value;
}

static fmi2Status initialize(void *fmu, const char *scenario) {
  OK(SetString(fmu, &(unsigned){SCENARIO}, 1, &scenario));
  OK(EnterInitializationMode(fmu));
  return ExitInitializationMode(fmu);
}

static void *instantiate(const char *name) {
  void *fmu = Instantiate(name, fmi2CoSimulation, GUID, "", &callbacks, 0, 1);
  CHECK(fmu != NULL);
  return fmu;
}

static void try_wrong_calls(void) {
  CHECK(Instantiate("wrong", fmi2CoSimulation, "{0}", "", &callbacks, 0, 1) == NULL && strstr(logged, "GUID"));
  CHECK(Instantiate(NULL, fmi2ModelExchange, NULL, NULL, NULL, 0, 0) == NULL);
  CHECK(DoStep(NULL, 0, 1, 1) == fmi2Error);
  FreeInstance(NULL);

  void *fmu = instantiate("wrong");
  REFUSED(DoStep(fmu, 0, 1, 1), "before initialization");
  REFUSED(set(fmu, 99, 0), "value reference 99");
  REFUSED(SetReal(fmu, NULL, 1, NULL), "null pointer");
  REFUSED(initialize(fmu, "100%s%n.toml"), "100%s%n.toml");
  OK(Reset(fmu));
  OK(set(fmu, R1, -1));
  REFUSED(initialize(fmu, ""), "r1");
  OK(Reset(fmu));
  OK(initialize(fmu, ""));
  REFUSED(DoStep(fmu, 0, 0.5, 1), "step size");
  OK(set(fmu, SOC, NAN));
  REFUSED(DoStep(fmu, 0, 1, 1), "soc is NaN");
  OK(Reset(fmu));
  OK(SetupExperiment(fmu, 0, 0, 0, 1, 1));
  OK(set(fmu, ENGINE_SPEED, 100));
  OK(initialize(fmu, ""));
  CHECK(get(fmu, ENGINE_SPEED) == 100);
  OK(DoStep(fmu, 0, 1, 1));
  REFUSED(DoStep(fmu, 1, 1, 1), "stop time");
  FreeInstance(fmu);
}

// logs_an_error makes a wrong call, and reports whether its cause was logged.
static int logs_an_error(void *fmu) {
  logged[0] = 0;
  CHECK(set(fmu, 99, 0) == fmi2Error);
  return logged[0] != 0;
}

static void try_logging(void) {
  void *fmu = Instantiate("quiet", fmi2CoSimulation, GUID, "", &callbacks, 0, 0);
  CHECK(!logs_an_error(fmu));
  OK(SetDebugLogging(fmu, 1, 1, &(const char *){"logStatusWarning"}));
  CHECK(!logs_an_error(fmu));
  OK(SetDebugLogging(fmu, 1, 0, NULL));
  CHECK(logs_an_error(fmu));
  REFUSED(SetDebugLogging(fmu, 1, 1, &(const char *){"logEvents"}), "logEvents");
  OK(SetDebugLogging(fmu, 0, 0, NULL));
  CHECK(!logs_an_error(fmu));
  FreeInstance(fmu);
}

// member returns the text after a key's first occurrence in a line of JSON.
static const char *member(const char *json, const char *key) {
  char quoted[64];
  snprintf(quoted, sizeof quoted, "\"%s\":", key);
  const char *at = strstr(json, quoted);
  CHECK(at != NULL);
  return at + strlen(quoted);
}

static double number(const char *json, const char *key) { return strtod(member(json, key), NULL); }
static int is_true(const char *json, const char *key) { return member(json, key)[0] == 't'; }

// drive closes the loop, and returns the fuel. A second instance steps in between on
// other inputs, which must make no difference to the first.
static double drive(const char *scenario) {
  static char line[1 << 16];
  void *fmu = instantiate("controller"), *other = instantiate("other");
  OK(initialize(fmu, scenario));
  OK(set(other, R1, 1));
  OK(initialize(other, ""));
  OK(set(other, SOC, 0.45));

  CHECK(fgets(line, sizeof line, stdin) != NULL);
  const double ts = number(line, "Ts");
  for (int k = 0; !is_true(line, "done"); k++) {
    OK(set(fmu, SPEED, number(line, "speed_m_s")));
    OK(set(fmu, SOC, number(line, "soc")));
    OK(set(fmu, TARGET_SPEED, number(line, "target_speed_m_s")));
    OK(set(fmu, GRADE, number(line, "grade")));
    OK(SetBoolean(fmu, &(unsigned){ENGINE_ON}, 1, &(int){is_true(line, "engine_on")}));
    int gear = (int)number(line, "gear");
    OK(SetInteger(fmu, &(unsigned){GEAR_ENGAGED}, 1, &gear));
    OK(DoStep(fmu, number(line, "time_s"), ts, 1));
    OK(GetInteger(fmu, &(unsigned){GEAR}, 1, &gear));
    if (k % 10 == 0) OK(DoStep(other, k / 10, 1, 1));
    printf("{\"engine_speed_rad_s\": %.17g, \"engine_torque_Nm\": %.17g, \"speed_m_s\": %.17g, \"gear\": %d}\n",
           get(fmu, ENGINE_SPEED), get(fmu, ENGINE_TORQUE), get(fmu, SPEED_COMMAND), gear);
    fflush(stdout);
    CHECK(fgets(line, sizeof line, stdin) != NULL);
  }
  OK(Terminate(fmu));
  FreeInstance(fmu);
  FreeInstance(other);
  puts("{\"reset\": true}");
  fflush(stdout);
  return number(member(line, "summary"), "fuel_g");
}

int main(int argc, char **argv) {
  CHECK(argc == 3);
  for (int round = 0; round < 2; round++) {
    void *library = load(argv[1]);
    CHECK(library != NULL);
    bind_functions(library);
    try_wrong_calls();
    try_logging();
    fprintf(stderr, "fuel_g %.6f\n", drive(argv[2]));
    unload(library);
    CHECK(is_loaded(argv[1])); // It must have pinned itself.
  }
  char unused[1024]; // the plant's answer to the last reset
  CHECK(fgets(unused, sizeof unused, stdin) != NULL);
  return 0;
}
