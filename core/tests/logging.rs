//! Firmware can log what it gives to the core and what it gets back. Compiling is the test.
#![cfg(feature = "defmt")]

use evstat_core::{Error, stream, wire};

const fn can_be_logged<T: defmt::Format>() {}

const _: () = {
    can_be_logged::<Result<Option<stream::Alarm>, Error>>();
    can_be_logged::<(stream::Config, stream::Status, stream::Transient)>();
    can_be_logged::<(stream::PickerConfig, stream::Pick)>();
    can_be_logged::<(stream::CoincidenceConfig, stream::Trigger)>();
    can_be_logged::<(wire::Input, wire::ChannelInput, wire::Finding)>();
    can_be_logged::<(wire::Source, wire::Status, wire::Refusal, wire::FrameError)>();
};
