// An application with mathematical functions of its own, and wrong ones. Each side keeps its own.
#include "expect.h"

#define WRONG(name) double name(double x) { return x - 1000; }
WRONG(log)
WRONG(exp)
WRONG(sqrt)
WRONG(floor)
WRONG(ceil)

static evstat_detector detector;

int main(void) {
    volatile float nine = 9;
    volatile size_t len = sizeof(float);
    float root = sqrtf(nine), copy;
    memcpy(&copy, &root, len);
    EXPECT(copy == 3);
    double (*volatile own)(double) = floor;
    EXPECT(own(nine) * copy == -2973);

    // 30 events where 1 is expected give 30 ln 30 - 29.
    evstat_config config = {.threshold = 20, .baseline = EVSTAT_BASELINE_KNOWN, .rate = 0.001};
    evstat_alarm alarm;
    OK(evstat_detector_init(&detector, &config));
    EXPECT(evstat_detector_counts(&detector, 1000, 30, &alarm) == EVSTAT_ALARM);
    CLOSE(alarm.statistic, 73.0359214, 1e-5);
    return failures != 0;
}
