// Each test prints the bits of its results, so that the processors can be compared.
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "evstat.h"

static int failures;

static inline void expect(int holds, int line) {
    if (!holds) failures++, fprintf(stderr, "line %d failed\n", line);
}

static inline void show(double value) {
    uint64_t bits;
    memcpy(&bits, &value, sizeof bits);
    printf("%08lx%08lx\n", (unsigned long)(bits >> 32), (unsigned long)(bits & 0xFFFFFFFF));
}

#define EXPECT(condition) expect(condition, __LINE__)
#define OK(call) EXPECT((call) == EVSTAT_OK)
#define FAILS(error, call) EXPECT((call) == EVSTAT_ERROR_##error)
#define CLOSE(value, reference, within) (show(value), EXPECT(fabs((value) - (reference)) <= within))

// Programs built on an earlier header rely on these.
_Static_assert(sizeof(evstat_detector) == 2048 && sizeof(evstat_link) == 512, "storage");
_Static_assert(sizeof(evstat_timer) == 32 && sizeof(evstat_config) == 88, "settings");
_Static_assert(sizeof(evstat_alarm) == 64 && sizeof(evstat_status) == 96, "reports");
_Static_assert(sizeof(evstat_input) == 40 && sizeof(evstat_message) == 816, "messages");
_Static_assert(sizeof(evstat_counters) == 48, "counters");
_Static_assert(sizeof(evstat_poisson_options) == 56 && sizeof(evstat_poisson_result) == 160, "tests");
_Static_assert(sizeof(evstat_changes_options) == 64 && sizeof(evstat_changes_result) == 464, "changes");
_Static_assert(sizeof(evstat_transient) == 64 && sizeof(evstat_finding) == 176, "findings");
_Static_assert(sizeof(evstat_guard) == 96 && sizeof(evstat_passed) == 104, "guard");
_Static_assert(sizeof(evstat_picker) == 512 && sizeof(evstat_picker_config) == 64, "picker");
_Static_assert(sizeof(evstat_channels) == 3072 && sizeof(evstat_coincidence) == 64, "channels");
_Static_assert(sizeof(evstat_channel_input) == 48, "inputs");
_Static_assert(sizeof(evstat_device) == 1024 && sizeof(evstat_run) == 32, "device");
