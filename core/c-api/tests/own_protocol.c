// A device that runs the protocol itself, from single frames, on standard input and output.
#include <stdlib.h>
#include <unistd.h>

#include "evstat.h"

static evstat_detector detector;
static evstat_link line;
static evstat_counters counters;

static void write_frame(void *context, const uint8_t *bytes, size_t len) {
    (void)context;
    if (write(STDOUT_FILENO, bytes, len) != (ssize_t)len) exit(1);
}

static evstat_result begin_run(const evstat_config *config) {
    evstat_result result = evstat_detector_init(&detector, config);
    if (result < 0) return result;
    counters = (evstat_counters){0};
    return evstat_link_send_hello(&line, &detector, "C example", 1000000, EVSTAT_SOURCE_HOST);
}

static void apply(const evstat_input *input) {
    evstat_alarm alarm;
    evstat_result result = evstat_detector_apply(&detector, input, &alarm);
    if (result == EVSTAT_ALARM) {
        evstat_link_send_alarm(&line, counters.inputs, &alarm);
        counters.alarms++;
    } else if (result < 0) {
        counters.refused_inputs++;
    }
    counters.inputs++;
}

static void act_on(const evstat_message *message) {
    if (message->kind == EVSTAT_MESSAGE_CONFIGURE && message->source == EVSTAT_SOURCE_HOST) {
        if (begin_run(&message->config) < 0) {
            evstat_link_send_refusal(&line, EVSTAT_REFUSAL_BAD_CONFIG);
        }
    } else if (message->kind == EVSTAT_MESSAGE_INPUTS && message->first != counters.inputs) {
        evstat_link_send_refusal(&line, EVSTAT_REFUSAL_OUT_OF_STEP);
    } else if (message->kind == EVSTAT_MESSAGE_INPUTS) {
        for (uint32_t i = 0; i < message->input_count; i++) apply(&message->inputs[i]);
    } else if (message->kind != EVSTAT_MESSAGE_STATUS_REQUEST) {
        evstat_link_send_refusal(&line, EVSTAT_REFUSAL_UNSUPPORTED);
    }
}

int main(void) {
    evstat_config config = {.false_alarm_every = 86400000000};
    if (evstat_link_init(&line, write_frame, NULL) < 0 || begin_run(&config) < 0) return 1;
    evstat_link_send_status(&line, &detector, &counters, EVSTAT_UNASKED);

    for (uint8_t byte; read(STDIN_FILENO, &byte, 1) == 1;) {
        static evstat_message message;
        evstat_result result = evstat_link_receive(&line, byte, &message);
        if (result == EVSTAT_RECEIVED) {
            act_on(&message);
            evstat_link_send_status(&line, &detector, &counters, message.number);
        } else if (result == EVSTAT_ERROR_OTHER_VERSION) {
            evstat_link_send_refusal(&line, EVSTAT_REFUSAL_OTHER_VERSION);
            evstat_link_send_status(&line, &detector, &counters, EVSTAT_UNASKED);
        } else if (result == EVSTAT_ERROR_DAMAGED_FRAME) {
            counters.damaged_frames++;
        }
    }
    return 0;
}
