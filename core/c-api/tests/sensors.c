// The settings for real sensors, transients, clocks and the picker.
#include "expect.h"

static evstat_detector detector;
static evstat_alarm alarm;
static evstat_status status;

#define INIT(...) evstat_detector_init(&detector, &(evstat_config){__VA_ARGS__})
#define KNOWN .threshold = 20, .baseline = EVSTAT_BASELINE_KNOWN, .rate = 0.01

// Gives the alarms that so many further bins of 1000 ticks raise.
static int bins(int how_many, uint64_t count) {
    int alarms = 0;
    while (how_many--) {
        OK(evstat_detector_status(&detector, &status));
        evstat_result result = evstat_detector_counts(&detector, status.last_tick + 1000, count, &alarm);
        EXPECT(result >= 0);
        alarms += result == EVSTAT_ALARM;
    }
    OK(evstat_detector_status(&detector, &status));
    return alarms;
}

static void settings_take_effect(void) {
    evstat_config config = {KNOWN, .resolution = 1, .hold_off = 5, .max_duration = 9000,
                            .dispersion = 2, .min_ratio = 1.5}, kept;
    OK(evstat_detector_init(&detector, &config));
    OK(evstat_detector_config(&detector, &kept));
    EXPECT(memcmp(&config, &kept, sizeof config) == 0);
    for (uint64_t tick = 100; tick <= 1000; tick += 100) {
        OK(evstat_detector_event(&detector, tick, &alarm));
        OK(evstat_detector_event(&detector, tick + 2, &alarm));
    }
    FAILS(BINS_WITH_HOLD_OFF, evstat_detector_counts(&detector, 2000, 1, &alarm));
    OK(evstat_detector_status(&detector, &status));
    EXPECT(status.started && status.held_off == 10);

    // 40 events where 10 are expected give 40 ln 4 - 30 = 25.5.
    OK(INIT(KNOWN));
    EXPECT(bins(1, 40) == 1);
    OK(INIT(KNOWN, .dispersion = 2));
    EXPECT(bins(1, 40) == 0);
    // Each bin of 12 adds 0.19.
    OK(INIT(KNOWN));
    EXPECT(bins(200, 12) == 1);
    OK(INIT(KNOWN, .min_ratio = 2));
    EXPECT(bins(200, 12) == 0);
    OK(INIT(KNOWN, .max_duration = 20000));
    EXPECT(bins(200, 12) == 0);

    FAILS(BAD_SENSOR_SETTING, INIT(KNOWN, .min_ratio = 0.5));
    FAILS(BAD_SENSOR_SETTING, INIT(KNOWN, .dispersion = NAN));
    FAILS(BAD_SENSOR_SETTING, INIT(KNOWN, .hold_off = 5, .resolution = 10));
    FAILS(BAD_SENSOR_SETTING, INIT(KNOWN, .hold_off = 5, .flags = EVSTAT_FLAG_RULES_V1));
}

static void a_checkpoint_carries_its_rules(void) {
    static uint8_t bytes[EVSTAT_CHECKPOINT_MAX_LEN];
    for (uint8_t version = 1; version <= 2; version++) {
        evstat_config config = {KNOWN, .flags = version == 1 ? EVSTAT_FLAG_RULES_V1 : 0}, kept;
        size_t len;
        OK(evstat_detector_init(&detector, &config));
        OK(evstat_detector_save(&detector, bytes, sizeof bytes, &len));
        FAILS(CORRUPT_CHECKPOINT, evstat_detector_restore(&detector, bytes, len - 1));
        OK(evstat_detector_restore(&detector, bytes, len));
        OK(evstat_detector_config(&detector, &kept));
        EXPECT(bytes[4] == version && kept.flags == config.flags);
    }
}

static void a_transient_ends(void) {
    evstat_transient transient;
    OK(INIT(.threshold = 20));
    EXPECT(bins(100, 10) == 0);
    OK(evstat_detector_transient(&detector, &transient));
    EXPECT(bins(5, 100) == 1 && status.in_transient && status.transients == 0);
    EXPECT(bins(100, 10) == 0 && !status.in_transient && status.transients == 1);
    EXPECT(evstat_detector_transient(&detector, &transient) == EVSTAT_FOUND);
    EXPECT(transient.onset == 100000 && transient.end == 105000);
    EXPECT(transient.direction == EVSTAT_DIRECTION_UP);
    CLOSE(transient.rate_before, 0.01, 1e-9);
    CLOSE(transient.rate_during, 0.1, 1e-9);

    OK(evstat_detector_set_clock(&detector, 7));
    EXPECT(bins(1, 100) == 1 && alarm.onset == 7 && alarm.time == 1007);
}

static void a_guard_mends_the_clock(void) {
    static const uint64_t ticks[] = {5000, 5100, 999999, 5200, 0, 100, 200};
    evstat_guard guard = {0};
    evstat_passed passed;
    FAILS(UNINITIALISED, evstat_guard_pass(&guard, &(evstat_input){0}, &passed));
    FAILS(BAD_SETTING, evstat_guard_init(&guard, 0));
    OK(evstat_guard_init(&guard, 1000));
    OK(INIT(KNOWN));
    for (size_t i = 0; i < sizeof ticks / sizeof *ticks; i++) {
        OK(evstat_guard_pass(&guard, &(evstat_input){.tick = ticks[i]}, &passed));
        for (uint32_t j = 0; j < passed.count; j++) {
            OK(evstat_detector_apply(&detector, &passed.inputs[j], &alarm));
        }
    }
    OK(evstat_detector_status(&detector, &status));
    EXPECT(passed.dropped == 1 && passed.jumps == 1 && status.events == 5 && status.last_tick == 200);
}

// Noise on an offset, 20 times as strong for a second. The bits of every ratio go into the output.
static void the_picker_finds_a_quake(void) {
    static evstat_picker picker;
    evstat_picker_config config = {.short_window = 50, .long_window = 1000, .on = 3.5, .off = 1,
                                   .corner = 0.01, .flags = EVSTAT_PICKER_REMOVE_OFFSET};
    OK(evstat_picker_init(&picker, &config));
    uint32_t random = 1, hash = 0, picks = 0, ends = 0;
    for (int i = 0; i < 6000; i++) {
        random = random * 1664525 + 1013904223;
        int32_t noise = (int32_t)(random >> 22) - 512;
        evstat_result result = evstat_picker_sample(&picker, 50000 + noise * (i / 100 == 40 ? 20 : 1));
        if (result == EVSTAT_PICK) picks++, EXPECT(i >= 4000 && i < 4010);
        if (result == EVSTAT_PICK_ENDED) ends++, EXPECT(i > 4100 && i < 4400);
        double ratio;
        uint32_t words[2];
        OK(evstat_picker_ratio(&picker, &ratio));
        memcpy(words, &ratio, sizeof words);
        hash = (hash * 31 + words[0]) * 31 + words[1];
        if (i % 1000 == 999) show(ratio), show(hash);
    }
    EXPECT(picks == 1 && ends == 1);
    FAILS(NOT_FINITE, evstat_picker_sample(&picker, NAN));
    config.order = 260;
    FAILS(BAD_SETTING, evstat_picker_init(&picker, &config));
}

int main(void) {
    settings_take_effect();
    a_checkpoint_carries_its_rules();
    a_transient_ends();
    a_guard_mends_the_clock();
    the_picker_finds_a_quake();
    return failures != 0;
}
