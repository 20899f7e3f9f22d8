#include "expect.h"

static evstat_detector detector, twin;
static evstat_alarm alarm;
static uint8_t checkpoint[EVSTAT_CHECKPOINT_MAX_LEN];

#define INIT(...) evstat_detector_init(&detector, &(evstat_config){__VA_ARGS__})
#define KNOWN .threshold = 20, .baseline = EVSTAT_BASELINE_KNOWN, .rate = 0.001

static uint32_t digest(const evstat_detector *of) {
    uint32_t value = 0;
    OK(evstat_detector_digest(of, &value));
    return value;
}

static void bad_storage_is_refused(void) {
    FAILS(UNINITIALISED, evstat_detector_event(&detector, 1, &alarm));
    memset(&detector, 0xA5, sizeof detector);
    FAILS(UNINITIALISED, evstat_detector_start(&detector, 1));
    OK(evstat_timer_init((evstat_timer *)&detector, 16));
    FAILS(UNINITIALISED, evstat_detector_advance(&detector, 1, &alarm));
    FAILS(MISALIGNED, evstat_detector_start((evstat_detector *)((uintptr_t)&detector + 1), 1));
    FAILS(NULL, evstat_detector_event(NULL, 1, &alarm));
    FAILS(NULL, evstat_detector_init(&detector, NULL));
    FAILS(NULL, evstat_detector_init(NULL, &(evstat_config){KNOWN}));
}

static void a_refused_call_changes_nothing(void) {
    OK(INIT(KNOWN));
    OK(evstat_detector_event(&detector, 10, &alarm));
    uint32_t before = digest(&detector);
    FAILS(BAD_THRESHOLD, INIT(0));
    FAILS(BAD_THRESHOLD, INIT(.threshold = NAN));
    FAILS(BAD_THRESHOLD, INIT(.threshold = 9, .false_alarm_every = 9));
    FAILS(BAD_BASELINE, INIT(.threshold = 9, .rate = 1));
    FAILS(BAD_BASELINE, INIT(.threshold = 9, .baseline = EVSTAT_BASELINE_KNOWN));
    FAILS(BAD_BASELINE, INIT(.threshold = 9, .baseline = EVSTAT_BASELINE_TRACKING, .memory = 1));
    FAILS(BAD_SETTING, INIT(KNOWN, .direction = 3));
    FAILS(BAD_SETTING, INIT(KNOWN, .flags = 2));
    FAILS(RESERVED, INIT(KNOWN, .reserved[3] = 1));
    FAILS(NULL, evstat_detector_event(&detector, 11, NULL));
    FAILS(NULL, evstat_detector_status(&detector, NULL));
    FAILS(TICK_RAN_BACKWARD, evstat_detector_event(&detector, 9, &alarm));
    FAILS(TICK_RAN_BACKWARD, evstat_detector_dead_time(&detector, 30, 20, &alarm));
    FAILS(COUNT_TOO_LARGE, evstat_detector_counts(&detector, 20, UINT64_MAX, &alarm));
    FAILS(BAD_BASELINE, evstat_detector_set_rate(&detector, -1));
    FAILS(BAD_SETTING, evstat_detector_apply(&detector, &(evstat_input){.kind = 6}, &alarm));
    EXPECT(digest(&detector) == before);
}

// With n events where m are expected, the log likelihood ratio is n ln(n/m) - n + m.
static void alarms_have_the_closed_form(void) {
    OK(INIT(KNOWN));
    OK(evstat_detector_start(&detector, 500));
    EXPECT(evstat_detector_counts(&detector, 1500, 30, &alarm) == EVSTAT_ALARM);
    EXPECT(alarm.direction == EVSTAT_DIRECTION_UP && alarm.onset == 500 && alarm.time == 1500);
    CLOSE(alarm.statistic, 73.0359214, 1e-5);
    CLOSE(alarm.rate_before, 0.001, 1e-9);
    CLOSE(alarm.rate_after, 0.03, 1e-7);

    double statistic;
    OK(INIT(KNOWN));
    OK(evstat_detector_dead_time(&detector, 0, 100000, &alarm));
    OK(evstat_detector_advance(&detector, 105000, &alarm));
    OK(evstat_detector_statistic(&detector, &statistic));
    CLOSE(statistic, 5, 1e-5);
    OK(evstat_detector_set_rate(&detector, 0.01));
    EXPECT(evstat_detector_advance(&detector, 107000, &alarm) == EVSTAT_ALARM);
    EXPECT(alarm.direction == EVSTAT_DIRECTION_DOWN);
    CLOSE(alarm.statistic, 5 + 20, 1e-5);

    evstat_status status;
    OK(evstat_detector_status(&detector, &status));
    EXPECT(status.started && status.alarms == 1 && status.events == 0);
    EXPECT(status.last_tick == 107000 && status.threshold == 20);
}

static void a_checkpoint_carries_on(void) {
    evstat_config config = {.false_alarm_every = 1000000000, .baseline = EVSTAT_BASELINE_TRACKING,
                            .memory = 900000, .resolution = 2, .direction = EVSTAT_DIRECTION_UP,
                            .flags = EVSTAT_FLAG_NO_SCREENING}, restored;
    OK(evstat_detector_init(&detector, &config));
    size_t len = 0;
    uint64_t tick = 0;
    uint32_t random = 1, alarms = 0;
    for (int i = 0; i < 2000; i++) {
        if (i == 900) {
            OK(evstat_detector_save(&detector, checkpoint, sizeof checkpoint, &len));
            OK(evstat_detector_restore(&twin, checkpoint, sizeof checkpoint));
        }
        random = random * 1664525 + 1013904223;
        tick += random >> (i < 1000 ? 22 : 25);
        evstat_result result = evstat_detector_event(&detector, tick, &alarm);
        if (result == EVSTAT_ALARM) alarms++, show(alarm.statistic);
        if (i >= 900) EXPECT(evstat_detector_event(&twin, tick, &alarm) == result);
    }
    EXPECT(alarms == 1 && digest(&twin) == digest(&detector));
    show(digest(&twin));
    OK(evstat_detector_config(&twin, &restored));
    EXPECT(memcmp(&config, &restored, sizeof config) == 0);

    size_t needed = 0;
    FAILS(BUFFER_TOO_SHORT, evstat_detector_save(&detector, checkpoint, len - 1, &needed));
    EXPECT(needed == len);
    FAILS(CORRUPT_CHECKPOINT, evstat_detector_restore(&twin, checkpoint, len - 1));
    FAILS(NULL, evstat_detector_restore(&twin, NULL, len));
    checkpoint[100] ^= 1;
    FAILS(CORRUPT_CHECKPOINT, evstat_detector_restore(&twin, checkpoint, len));
    checkpoint[4] = 99; // the version
    FAILS(NEWER_CHECKPOINT, evstat_detector_restore(&twin, checkpoint, len));
    EXPECT(digest(&twin) == digest(&detector));
}

static void timers_wrap(void) {
    evstat_timer timer = {0};
    uint64_t tick;
    FAILS(UNINITIALISED, evstat_timer_extend(&timer, 0, &tick));
    FAILS(BAD_SETTING, evstat_timer_init(&timer, 0));
    for (uint32_t bits = 8; bits <= 32; bits += 8) {
        OK(evstat_timer_init(&timer, bits));
        OK(evstat_timer_extend(&timer, UINT32_MAX, &tick));
        OK(evstat_timer_extend(&timer, 5, &tick));
        EXPECT(tick == ((uint64_t)1 << bits) + 5);

        // Just behind: a wrap only for a narrow timer without slack.
        OK(evstat_timer_extend(&timer, 4, &tick));
        EXPECT(tick == (bits == 32 ? ((uint64_t)1 << 32) + 5 : ((uint64_t)2 << bits) + 4));
        FAILS(BAD_SETTING, evstat_timer_init_with_slack(&timer, bits, (uint32_t)1 << (bits - 1)));
        OK(evstat_timer_init_with_slack(&timer, bits, 10));
        OK(evstat_timer_extend(&timer, 50, &tick));
        OK(evstat_timer_extend(&timer, 40, &tick));
        EXPECT(tick == 50);
    }
}

int main(void) {
    bad_storage_is_refused();
    a_refused_call_changes_nothing();
    alarms_have_the_closed_form();
    a_checkpoint_carries_on();
    timers_wrap();
    for (evstat_result result = EVSTAT_ERROR_BAD_MAGNITUDE; result <= EVSTAT_FOUND; result++) {
        EXPECT(strcmp(evstat_result_text(result), evstat_result_text(INT32_MIN)) != 0);
    }
    return failures != 0;
}
