// Several channels, alone and in a device.
#include "expect.h"

static evstat_detector detectors[3];
static evstat_channels channels;
static evstat_finding latest[4];
static int findings[4];

static const evstat_config config = {.threshold = 20};
static const evstat_coincidence rule = {.detectors = 3, .needed = 2, .within = 1000, .step = 1000};

#define INIT(count, ...) \
    evstat_channels_init(&channels, detectors, count, &config, &(evstat_coincidence){__VA_ARGS__})
#define APPLY(channel, ...) \
    evstat_channels_apply(&channels, &(evstat_channel_input){channel, {__VA_ARGS__}}, note, findings)
#define BIN .kind = EVSTAT_INPUT_COUNTS

static void note(void *counts, const evstat_finding *finding) {
    ((int *)counts)[finding->kind]++;
    latest[finding->kind] = *finding;
}

static void bad_input_is_refused(void) {
    FAILS(UNINITIALISED, APPLY(0, BIN));
    FAILS(BAD_COINCIDENCE, INIT(3, .detectors = 3, .needed = 4));
    FAILS(BAD_COINCIDENCE, INIT(3, .detectors = 259, .needed = 2));
    FAILS(BAD_COINCIDENCE, INIT(3, .detectors = 13, .bands = 5, .needed = 2));
    FAILS(BUFFER_TOO_SHORT, INIT(2, .detectors = 3, .needed = 2));
    FAILS(NULL, evstat_channels_init(&channels, NULL, 3, &config, &rule));
    OK(INIT(3, .detectors = 2, .needed = 2));
    FAILS(UNKNOWN_CHANNEL, APPLY(2, BIN));
    FAILS(UNKNOWN_CHANNEL, APPLY(65536, BIN));
    FAILS(UNKNOWN_CHANNEL, APPLY(EVSTAT_ALL_CHANNELS, BIN));
    FAILS(UNKNOWN_CHANNEL, APPLY(0, .kind = EVSTAT_INPUT_SET_CLOCK));
}

// Detector 1 dies. Power fails between the alarms of the other two, and the clock starts anew.
static void a_coincidence_survives_a_reset(void) {
    static uint8_t bytes[EVSTAT_COINCIDENCE_CHECKPOINT_MAX_LEN];
    OK(evstat_channels_init(&channels, detectors, 3, &config, &rule));
    for (uint32_t bin = 1; bin <= 100; bin++) {
        for (uint32_t channel = 0; channel < 3; channel++) {
            uint64_t count = channel == 1 && bin > 50 ? 0 : channel == 0 && bin == 100 ? 100 : 10;
            OK(APPLY(channel, BIN, .tick = 1000 * bin, .count = count));
        }
    }
    EXPECT(findings[EVSTAT_FINDING_DEAD_CHANNEL] == 1 && latest[EVSTAT_FINDING_DEAD_CHANNEL].channel == 1);
    EXPECT(findings[EVSTAT_FINDING_ALARM] == 2 && findings[EVSTAT_FINDING_TRIGGER] == 0);

    size_t len;
    OK(evstat_channels_save(&channels, bytes, sizeof bytes, &len));
    memset(&channels, 0, sizeof channels);
    FAILS(CORRUPT_CHECKPOINT, evstat_channels_restore(&channels, detectors, 3, bytes, len - 1));
    OK(evstat_channels_restore(&channels, detectors, 3, bytes, len));
    OK(APPLY(EVSTAT_ALL_CHANNELS, .kind = EVSTAT_INPUT_SET_CLOCK));
    OK(APPLY(2, BIN, .tick = 1000, .count = 100));
    const evstat_finding *trigger = &latest[EVSTAT_FINDING_TRIGGER];
    EXPECT(findings[EVSTAT_FINDING_TRIGGER] == 1 && trigger->detectors == 5 && trigger->alarm.time == 1000);
    show(trigger->alarm.statistic);

    for (uint32_t bin = 2; bin < 100; bin++) OK(APPLY(2, BIN, .tick = 1000 * bin, .count = 10));
    const evstat_finding *ended = &latest[EVSTAT_FINDING_TRANSIENT];
    EXPECT(findings[EVSTAT_FINDING_TRANSIENT] == 1 && ended->channel == 2 && ended->transient.end == 1000);
}

static size_t sent;

static void count_bytes(void *context, const uint8_t *bytes, size_t len) {
    (void)context, (void)bytes;
    sent += len;
}

static void a_device_reports_its_inputs(void) {
    static evstat_device device;
    evstat_device_options options = {.write = count_bytes, .found = note, .context = findings};
    evstat_input inputs[] = {{BIN, .tick = 1000, .count = 10}, {BIN, .tick = 5}, {BIN, .tick = 1010, .count = 99}};
    evstat_run run;
    FAILS(UNINITIALISED, evstat_device_feed(&device, inputs, 3));
    FAILS(NULL, evstat_device_start(&device, detectors, &options));
    options.board = "test";
    OK(evstat_device_start_channels(&device, &channels, &options));
    FAILS(UNKNOWN_CHANNEL, evstat_device_feed(&device, inputs, 1));

    OK(evstat_detector_init(detectors, &config));
    OK(evstat_device_start(&device, detectors, &options));
    findings[EVSTAT_FINDING_ALARM] = 0;
    FAILS(TICK_RAN_BACKWARD, evstat_device_feed(&device, inputs, 3));
    inputs[2].kind = 99;
    FAILS(BAD_SETTING, evstat_device_feed(&device, inputs, 3));
    OK(evstat_device_run(&device, &run));
    EXPECT(findings[EVSTAT_FINDING_ALARM] == 1 && run.inputs == 3 && run.source == EVSTAT_SOURCE_SENSOR);

    size_t before = sent, len = 0;
    OK(evstat_device_set_queue_overflows(&device, 2));
    OK(evstat_device_send_checkpoint(&device));
    FAILS(BUFFER_TOO_SHORT, evstat_detector_save(detectors, NULL, 0, &len));
    EXPECT(len > 0 && sent - before > len);
    show(sent);
}

int main(void) {
    bad_input_is_refused();
    a_coincidence_survives_a_reset();
    a_device_reports_its_inputs();
    return failures != 0;
}
