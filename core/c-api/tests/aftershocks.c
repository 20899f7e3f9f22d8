// The aftershock-aware detector, on a clock of seconds.
#include "expect.h"

#define DAY 86400
#define APPLY(...) evstat_aftershocks_apply(&detector, &(evstat_input){__VA_ARGS__}, &found)

static evstat_aftershocks detector;
static uint8_t saved[EVSTAT_AFTERSHOCKS_CHECKPOINT_MAX_LEN];
static evstat_device device;
static size_t sent;

_Static_assert(sizeof(evstat_aftershocks) == 3072 && sizeof(evstat_aftershock_model) == 80, "storage");
_Static_assert(sizeof(evstat_aftershock_alarm) == 96, "alarm");

static void count_bytes(void *context, const uint8_t *bytes, size_t len) {
    (void)context, (void)bytes, sent += len;
}

static uint32_t digest(void) {
    uint32_t value = 0;
    OK(evstat_aftershocks_digest(&detector, &value));
    return value;
}

int main(void) {
    evstat_config config = {.false_alarm_every = 36500ull * DAY};
    evstat_aftershock_model model = {.mu = 0.2, .k = 0.02, .c = 0.01, .alpha = 1.6, .p = 1.1, .reference_magnitude = 3};
    evstat_aftershock_alarm found;
    FAILS(BAD_MODEL, evstat_aftershocks_init(&detector, &config, &model));
    model.ticks_per_day = DAY;

    // Without aftershocks, a day after a large shock is a quiescence. The statistic is the number
    // expected: 0.2 + 0.02 e^6.4 (0.01^-0.1 - 1.01^-0.1) / 0.1.
    OK(evstat_aftershocks_init(&detector, &config, &model));
    OK(APPLY(.kind = EVSTAT_INPUT_HISTORY, .tick = DAY, .magnitude = 7));
    OK(APPLY(.kind = EVSTAT_INPUT_START, .tick = DAY));
    FAILS(BAD_MAGNITUDE, APPLY(.kind = EVSTAT_INPUT_EVENT, .tick = DAY));
    FAILS(BAD_MAGNITUDE, evstat_aftershocks_event(&detector, DAY, NAN, &found));
    EXPECT(APPLY(.kind = EVSTAT_INPUT_ADVANCE, .tick = 2 * DAY) == EVSTAT_ALARM);
    EXPECT(found.alarm.direction == EVSTAT_DIRECTION_DOWN && found.alarm.onset == DAY);
    CLOSE(found.alarm.statistic, 70.72, 0.2);
    CLOSE(found.alarm.rate_before * DAY, 70.72, 0.2);

    // Small events every ten minutes are a swarm.
    OK(evstat_aftershocks_init(&detector, &config, &model));
    evstat_result result = EVSTAT_OK;
    uint64_t tick = 0;
    while (result == EVSTAT_OK && tick < DAY) result = evstat_aftershocks_event(&detector, tick += 600, 3, &found);
    EXPECT(result == EVSTAT_ALARM && found.alarm.direction == EVSTAT_DIRECTION_UP && found.alarm.time == tick);
    CLOSE(found.alarm.rate_after * 600, 1, 1e-6);
    EXPECT(found.multiple_before == 1 && found.multiple_after > 10);
    evstat_status status;
    OK(evstat_aftershocks_status(&detector, &status));
    EXPECT(status.events == tick / 600 && status.last_tick == tick && status.in_transient);
    OK(evstat_aftershocks_transient(&detector, &(evstat_transient){0}));

    // A restored detector on a device goes the same way.
    size_t len;
    OK(evstat_aftershocks_save(&detector, saved, sizeof saved, &len));
    evstat_input next = {.kind = EVSTAT_INPUT_QUAKE, .tick = tick + 700, .magnitude = 4.5};
    OK(evstat_aftershocks_apply(&detector, &next, &found));
    uint32_t wanted = digest();
    FAILS(CORRUPT_CHECKPOINT, evstat_aftershocks_restore(&detector, saved, len - 1));
    OK(evstat_aftershocks_restore(&detector, saved, len));
    OK(evstat_device_start_aftershocks(&device, &detector, &(evstat_device_options){.write = count_bytes, .board = "C"}));
    OK(evstat_device_feed(&device, &next, 1));
    FAILS(BAD_MAGNITUDE, evstat_device_feed(&device, &(evstat_input){.tick = DAY}, 1));
    EXPECT(digest() == wanted && sent > len);
    printf("%08lx\n", (unsigned long)wanted);
    return failures != 0;
}
