// A gamma-ray burst trigger: 4 detectors times 3 energy bands, in bins of 16 ms. Two detectors must
// agree in one band. Its downlink is standard output, and its counts are simulated.
#include <stdio.h>
#include <unistd.h>

#include "evstat.h"

enum { DETECTORS = 4, BANDS = 3, CHANNELS = DETECTORS * BANDS, BIN = 16, SECOND = 1000 };

static evstat_detector detectors[CHANNELS];
static evstat_channels channels;
static evstat_device device;

// In place of the hardware's counters. Each of 1000 chances gives a count, which is nearly Poisson.
static uint32_t read_counter(uint32_t channel, uint32_t ms) {
    static uint64_t random = 1;
    uint32_t detector = channel / BANDS, mean = 12 - 4 * (channel % BANDS), count = 0;
    if (detector == 0 && ms == 8000) mean *= 30;                  // a particle hits one detector
    if (channel == 7 && ms > 12000) mean = 0;                     // a channel dies
    if (detector < 2 && ms > 20000 && ms <= 22000) mean *= 2;     // a burst lights two
    for (int chance = 0; chance < 1000; chance++) {
        random = random * 6364136223846793005u + 1442695040888963407u;
        count += (uint32_t)(random >> 32) < mean * (UINT32_MAX / 1000);
    }
    return count;
}

static void downlink(void *context, const uint8_t *bytes, size_t len) {
    (void)context;
    if (write(STDOUT_FILENO, bytes, len) != (ssize_t)len) _exit(1);
}

static void act_on(void *context, const evstat_finding *finding) {
    (void)context;
    if (finding->kind == EVSTAT_FINDING_TRIGGER) {
        fprintf(stderr, "Burst at %u ms in band %u, detectors 0x%x.\n", (unsigned)finding->alarm.time,
                (unsigned)finding->band, (unsigned)finding->detectors);
    } else if (finding->kind == EVSTAT_FINDING_DEAD_CHANNEL) {
        fprintf(stderr, "Channel %u is dead.\n", (unsigned)finding->channel);
    }
}

int main(void) {
    // One false trigger a month, of the whole instrument.
    evstat_config config = {.false_alarm_every = 30ull * 86400 * SECOND, .direction = EVSTAT_DIRECTION_UP};
    evstat_coincidence rule = {.detectors = DETECTORS, .bands = BANDS, .needed = 2, .within = 16 * BIN, .step = BIN};
    evstat_device_options options = {
        .write = downlink, .found = act_on, .board = "burst trigger", .ticks_per_second = SECOND,
        .status_every = 64 * CHANNELS, .checkpoint_every = 640 * CHANNELS};

    evstat_result result = evstat_channels_init(&channels, detectors, CHANNELS, &config, &rule);
    if (result >= 0) result = evstat_device_start_channels(&device, &channels, &options);

    for (uint32_t ms = BIN; result >= 0 && ms <= 30 * SECOND; ms += BIN) {
        evstat_channel_input bins[CHANNELS];
        for (uint32_t channel = 0; channel < CHANNELS; channel++) {
            evstat_input bin = {.kind = EVSTAT_INPUT_COUNTS, .tick = ms, .count = read_counter(channel, ms)};
            bins[channel] = (evstat_channel_input){channel, bin};
        }
        result = evstat_device_feed_channels(&device, bins, CHANNELS);
    }
    if (result >= 0) result = evstat_device_send_checkpoint(&device);
    if (result < 0) fprintf(stderr, "evstat: %s\n", evstat_result_text(result));
    return result < 0;
}
