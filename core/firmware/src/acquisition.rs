//! The interrupts that timestamp events, and the queue from them to the main loop.

use core::cell::RefCell;

use critical_section::Mutex;
use evstat_core::stream::WrappingTimer;
use evstat_core::wire::{Input, Source};
use heapless::spsc::{Consumer, Producer, Queue};

use crate::board::{self, QUEUE_LEN, TICKS_PER_SECOND};
use crate::test_source::TestSource;

/// How often the detector hears that time has passed, so that silence can raise an alarm.
const ADVANCE_EVERY: u64 = TICKS_PER_SECOND as u64 / 4;
/// The timer's pauses. The shortest leaves the main loop some time, however fast the test source.
const SHORTEST_PAUSE: u64 = 100;
const LONGEST_PAUSE: u64 = 50_000;

static STAMPER: Mutex<RefCell<Option<Stamper>>> = Mutex::new(RefCell::new(None));

/// The interrupts' end of the queue.
struct Stamper {
    queue: Producer<'static, u64>,
    clock: WrappingTimer<32>,
    test: Option<TestSource>,
    overflows: u32,
    /// From the event that fills the queue until it is empty again, the instrument is blind.
    is_blind: bool,
    /// Every event before this tick has been queued, or counted as lost.
    complete_until: u64,
}

impl Stamper {
    fn now(&mut self) -> u64 {
        self.clock.extend(board::clock())
    }

    fn push(&mut self, tick: u64) {
        if self.is_blind || self.queue.enqueue(tick).is_err() {
            self.overflows = self.overflows.saturating_add(1);
        }
        self.is_blind |= !self.queue.ready();
    }

    /// Takes events again, and tells from when.
    fn resume(&mut self) -> u64 {
        self.is_blind = false;
        match self.test {
            Some(_) => self.complete_until,
            None => self.now(),
        }
    }
}

fn with_stamper<T>(action: impl FnOnce(&mut Stamper) -> T) -> Option<T> {
    critical_section::with(|cs| STAMPER.borrow_ref_mut(cs).as_mut().map(action))
}

pub fn on_sensor_interrupt() {
    with_stamper(|stamper| {
        let tick = stamper.now();
        board::acknowledge_sensor();
        stamper.push(tick);
    });
}

/// Runs the test source. Without one it still reads the clock, so that no wrap is missed.
pub fn on_timer_interrupt() {
    with_stamper(|stamper| {
        let now = stamper.now();
        let mut pause = LONGEST_PAUSE;
        for _ in 0..2 * QUEUE_LEN {
            // An event bears the tick at which it was due, as from a timer's capture register.
            match stamper.test.as_mut().and_then(|test| test.take(now)) {
                Some(tick) => stamper.push(tick),
                None => break,
            }
        }
        match stamper.test.as_ref().map(TestSource::due) {
            None => stamper.complete_until = now,
            Some(Some(due)) => {
                stamper.complete_until = now.min(due);
                pause = due.saturating_sub(now);
            }
            // Time stops with the test, whose end would otherwise raise an alarm.
            Some(None) => {}
        }
        board::wake_in(pause.clamp(SHORTEST_PAUSE, LONGEST_PAUSE) as u16);
    });
}

/// The main loop's end of the queue.
pub struct Acquisition {
    queue: Consumer<'static, u64>,
    /// The tick of the latest input. Before the first there is nothing to advance.
    latest: Option<u64>,
}

impl Acquisition {
    pub fn new(queue: &'static mut Queue<u64, QUEUE_LEN>) -> Self {
        let (producer, queue) = queue.split();
        let stamper = Stamper {
            queue: producer,
            clock: WrappingTimer::new(),
            test: None,
            overflows: 0,
            is_blind: false,
            complete_until: 0,
        };
        critical_section::with(|cs| STAMPER.replace(cs, Some(stamper)));
        Self {
            queue,
            latest: None,
        }
    }

    /// Forgets what was queued and lost, and listens to this source. If the rate is known, even
    /// a sensor that never speaks is news.
    pub fn restart(&mut self, source: Source, knows_rate: bool) {
        with_stamper(|stamper| {
            while self.queue.dequeue().is_some() {}
            (stamper.overflows, stamper.is_blind) = (0, false);
            self.latest = (knows_rate && source == Source::Sensor).then(|| stamper.now());
            stamper.test = match source {
                Source::Test { events, mean_wait } => {
                    Some(TestSource::new(events, mean_wait, stamper.now()))
                }
                _ => None,
            };
            match source {
                Source::Sensor => board::SENSOR_IRQ.enable(),
                _ => board::SENSOR_IRQ.disable(),
            }
        });
        board::TIMER_IRQ.trigger();
    }

    /// The next event, the time that a full queue has cost, or the passing of a long quiet time.
    pub fn next_input(&mut self) -> Option<Input> {
        // Read before the queue, so that no earlier event can follow the advance.
        let complete_until = with_stamper(|stamper| stamper.complete_until)?;
        if let Some(tick) = self.queue.dequeue() {
            // A captured edge may be a little older than the latest advance.
            let tick = tick.max(self.latest.unwrap_or(0));
            self.latest = Some(tick);
            return Some(Input::Event(tick));
        }
        let from = self.latest?;
        // Lost events must not reach the detector as silence.
        let resumed = with_stamper(|stamper| {
            (stamper.is_blind && !self.queue.ready()).then(|| stamper.resume())
        })?;
        if let Some(to) = resumed.map(|tick| tick.max(from)) {
            self.latest = Some(to);
            return Some(Input::DeadTime { from, to });
        }
        (complete_until >= from + ADVANCE_EVERY).then(|| {
            self.latest = Some(complete_until);
            Input::Advance(complete_until)
        })
    }

    pub fn is_idle(&self) -> bool {
        !self.queue.ready()
    }

    /// The events lost to a full queue since the restart.
    pub fn overflows(&self) -> u32 {
        with_stamper(|stamper| stamper.overflows).unwrap_or(0)
    }
}
