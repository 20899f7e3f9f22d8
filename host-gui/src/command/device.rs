//! The settings of the commands that talk to a device.

use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Result, bail};

use crate::link::capture::Recorder;
use crate::link::{Checker, Program, SerialPort, Session, Transport};
use evstat_analysis::runner::Observer;
use evstat_catalog::clock::{self, Clock, TimeUnit};
use evstat_catalog::message::Usage;
use evstat_catalog::setting::Field;
use evstat_catalog::settings;

const DEFAULT_TIMEOUT: f64 = 10.0;
const LONGEST_TIMEOUT: f64 = 86_400.0;

/// Who follows the work with a device, and can stop it.
pub trait Operator: Observer {
    /// Called before the device is opened.
    fn prepare(&self) -> Result<()> {
        Ok(())
    }
}

fn field(label: &'static str, value_name: &'static str) -> Field {
    Field::new(label).heading("Device").value_name(value_name)
}

settings! {
    /// Which device to talk to, and how.
    pub struct DeviceSettings {
        /// The device's serial port, such as /dev/ttyACM0 or COM3
        port: Option<String> = None => field("Port", "PORT");
        /// A shell command that speaks the protocol on its standard streams, such as an emulator
        exec: Option<String> = None => field("Command", "COMMAND");
        /// The port's speed
        baud: Option<u32> = None => field("Baud rate", "N").between(1, u32::MAX.into())
            .automatic("115200").requires(DEVICE).excludes(&["exec"]);
        /// The longest wait for a reply; a batch method has 30 times as long
        timeout: Option<clock::Duration> = None => field("Timeout", "DURATION").automatic("10s")
            .requires(DEVICE);
        /// Have the device simulate N events of its own, whose rate rises halfway
        test_source: Option<u32> = None => field("Test events", "N").between(1, u32::MAX.into())
            .requires(DEVICE);
        /// Save all that passes on the line to a new file, for `evstat crosscheck --capture`
        record: Option<PathBuf> = None => field("Record to", "FILE").requires(DEVICE);
    }
}

/// Stands for `port` or `exec` where another setting needs or excludes a device.
pub const DEVICE: &str = "device";

/// A command takes one of the two at most.
pub fn port_or_program() -> clap::ArgGroup {
    clap::ArgGroup::new(DEVICE).args(["port", "exec"])
}

impl DeviceSettings {
    pub fn is_given(&self) -> bool {
        self.port.is_some() || self.exec.is_some()
    }

    pub fn open<'a>(&self, operator: &'a dyn Operator, keeps_trace: bool) -> Result<Session<'a>> {
        let seconds = Clock::new(TimeUnit::Seconds, 0.0);
        let timeout = self
            .timeout
            .map_or(Ok(DEFAULT_TIMEOUT), |limit| limit.resolve(seconds))?;
        if !(1e-3..=LONGEST_TIMEOUT).contains(&timeout) {
            bail!(Usage("`timeout` must be from 1ms to 1d".into()));
        }
        operator.prepare()?;
        let transport: Box<dyn Transport> = match (&self.port, &self.exec) {
            (Some(port), _) => Box::new(SerialPort::open(port, self.baud.unwrap_or(115_200))?),
            (None, Some(command)) => Box::new(Program::start(command)?),
            (None, None) => bail!(Usage("name the device with `port` or `exec`".into())),
        };
        let mut session = Session::new(transport, Duration::from_secs_f64(timeout), operator);
        session.checker = Checker::new(keeps_trace);
        session.recorder = self.record.as_deref().map(Recorder::create).transpose()?;
        Ok(session)
    }
}
