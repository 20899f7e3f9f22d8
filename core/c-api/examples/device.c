// A device that `evstat crosscheck` can check. Its line is standard input and output: on a board,
// replace the calls of read and write with those of your UART.
#include <unistd.h>

#include "evstat.h"

static evstat_detector detector;
static evstat_device device;

static void transmit(void *context, const uint8_t *bytes, size_t len) {
    (void)context;
    if (write(STDOUT_FILENO, bytes, len) != (ssize_t)len) _exit(1);
}

int main(void) {
    evstat_config config = {.false_alarm_every = 86400000000};
    evstat_device_options options = {.write = transmit, .board = "C example", .ticks_per_second = 1000000};
    if (evstat_detector_init(&detector, &config) < 0) return 1;
    if (evstat_device_start(&device, &detector, &options) < 0) return 1;

    for (uint8_t byte; read(STDIN_FILENO, &byte, 1) == 1;) {
        evstat_device_receive(&device, &byte, 1);
        // With a sensor, also: evstat_device_feed(&device, &(evstat_input){.tick = tick}, 1);
    }
    return 0;
}
