//! A host's request for a new run, until its reply is whole.

use evstat_core::stream::{AftershockModel, CoincidenceConfig, Config};
use evstat_core::wire::{Hello, Message, Refusal, Source, Status};

use crate::link::Mismatch;

/// What a host asks a device to run.
#[derive(Clone, Copy, Debug)]
pub struct Setup {
    /// With channels, a false-alarm interval is that of their coincidence.
    pub config: Config,
    pub source: Source,
    pub rule: Option<CoincidenceConfig>,
    /// For the aftershock-aware detector, which has no channels.
    pub model: Option<AftershockModel>,
}

impl Setup {
    pub fn new(config: Config, source: Source) -> Self {
        Self {
            config,
            source,
            rule: None,
            model: None,
        }
    }

    pub fn message(self) -> Message {
        let Self { config, source, .. } = self;
        if let Some(model) = self.model {
            return Message::ConfigureAftershocks {
                config,
                source,
                model,
            };
        }
        match self.rule {
            None => Message::Configure { config, source },
            Some(rule) => Message::ConfigureChannels {
                config,
                source,
                rule,
            },
        }
    }

    /// How a run differs from this. An instrument keeps its own channels unless it is given a rule.
    pub fn mismatch(&self, hello: &Hello, rule: Option<CoincidenceConfig>) -> Option<Mismatch> {
        let keeps_own = self.rule.is_none() && self.source != Source::Host;
        let asked = if keeps_own { rule } else { self.rule };
        let each = asked.and_then(|rule| rule.channel_config(self.config).ok());
        Mismatch::of("coincidence", rule, asked)
            .or_else(|| Mismatch::of_configs(&hello.config, &each.unwrap_or(self.config)))
            .or_else(|| Mismatch::of("source", hello.source, self.source))
    }

    /// An instrument likewise keeps its own model.
    pub(super) fn other_model(&self, model: Option<AftershockModel>) -> Option<Mismatch> {
        if self.model.is_none() && self.source != Source::Host {
            return None;
        }
        Mismatch::of("model", model, self.model)
    }
}

/// What a device says of the run that it begins.
pub struct Greeting {
    pub hello: Hello,
    pub rule: Option<CoincidenceConfig>,
    pub model: Option<AftershockModel>,
}

/// Until it is answered, what arrives belongs to an earlier run.
pub struct Opening {
    pub setup: Setup,
    /// Why the device did not begin the run, once its status has told that this was meant.
    pub refusal: Option<Refusal>,
    frame: u16,
    latest: Option<Message>,
}

impl Opening {
    pub fn new(frame: u16, setup: Setup) -> Self {
        Self {
            setup,
            refusal: None,
            frame,
            latest: None,
        }
    }

    /// Gives the run once it has begun.
    pub fn hear(&mut self, message: Message) -> Option<(Greeting, Status)> {
        let status = match message {
            Message::Status(status) if status.answers == Some(self.frame) => status,
            Message::Digests { .. } => return None,
            other => {
                self.latest = Some(other);
                return None;
            }
        };
        let (hello, rule, model) = match self.latest.take()? {
            Message::Hello(hello) => (hello, None, None),
            Message::ChannelsHello { hello, rule } => (hello, Some(rule), None),
            Message::AftershocksHello { hello, model } => (hello, None, Some(model)),
            Message::Refused(refusal) => {
                self.refusal = Some(refusal);
                return None;
            }
            _ => return None,
        };
        Some((Greeting { hello, rule, model }, status))
    }
}
