//! The frames that a device sends.

use embedded_io::Write;
use heapless::Vec;

use super::{Device, Extension};
use crate::stream::CoincidenceConfig;
use crate::wire::detectors::digest_of;
use crate::wire::frame::CRC;
use crate::wire::{
    ChannelInput, Detectors, Finding, Hello, MAX_FRAME_LEN, MAX_INPUTS, MAX_PART_LEN, Message,
    Status,
};

/// Gives each word of a state to its argument.
type WriteWords<'a> = dyn Fn(&mut dyn FnMut(u64)) + 'a;

impl<W: Write, X: Extension> Device<W, X> {
    /// Sends a checkpoint now, from which a host can check what follows.
    pub fn send_checkpoint<const N: usize, const C: usize>(
        &mut self,
        detectors: &mut impl Detectors<N, C>,
    ) {
        self.send_state(detectors, false);
        self.conclude(detectors, None);
    }

    pub(super) fn describe<const N: usize, const C: usize>(
        &self,
        detectors: &mut impl Detectors<N, C>,
    ) -> Option<(Hello, Option<CoincidenceConfig>)> {
        let hello = Hello {
            board: self.board.clone(),
            hull_capacity: N as u16,
            ring_capacity: X::RING_CAPACITY,
            ticks_per_second: self.ticks_per_second,
            config: match self.aware(detectors) {
                Some(aware) => aware.config(),
                None => detectors.detector_at(0)?.config(),
            },
            source: self.source,
        };
        let coincidence = (detectors.coincidence_mut()).filter(|_| self.is_of_channels::<C>());
        Some((hello, coincidence.map(|found| found.config())))
    }

    /// Sends the inputs that end with the latest, and empties their list.
    #[inline(never)]
    pub(super) fn send_inputs<const C: usize>(&mut self, list: &mut Vec<ChannelInput, MAX_INPUTS>) {
        if list.is_empty() {
            return;
        }
        let first = self.counts.inputs.wrapping_sub(list.len() as u64);
        self.send(&if self.is_of_channels::<C>() {
            let inputs = Vec::from_slice(list).unwrap_or_default();
            Message::ChannelInputs { first, inputs }
        } else {
            let mut inputs = Vec::new();
            let _ = list.iter().try_for_each(|each| inputs.push(each.input));
            Message::Inputs { first, inputs }
        });
        list.clear();
    }

    #[inline(never)]
    pub(super) fn send_finding<const C: usize>(&mut self, input: u64, finding: Finding) {
        if matches!(finding, Finding::Alarm { .. }) {
            self.counts.alarms = self.counts.alarms.saturating_add(1);
        }
        self.send(&match finding {
            Finding::Alarm { alarm, .. } if !self.is_of_channels::<C>() => {
                Message::Alarm { input, alarm }
            }
            _ => Message::Finding { input, finding },
        });
    }

    /// Sends a checkpoint if one is due, and the status.
    #[inline(never)]
    pub(super) fn conclude<const N: usize, const C: usize>(
        &mut self,
        detectors: &mut impl Detectors<N, C>,
        answers: Option<u16>,
    ) {
        if self.checkpoints.is_due() {
            self.send_state(detectors, false);
        }
        let status = self.status(detectors, true);
        self.send(&Message::Status(Status { answers, ..status }));
        self.statuses.since = 0;
        let _ = self.line.flush();
    }

    #[inline(never)]
    fn status<const N: usize, const C: usize>(
        &mut self,
        detectors: &mut impl Detectors<N, C>,
        sends_digests: bool,
    ) -> Status {
        let coincidence = (detectors.coincidence_mut()).filter(|_| self.is_of_channels::<C>());
        let Some(channels) = coincidence.map(|found| found.config().channels()) else {
            let digest = match self.aware(detectors) {
                Some(aware) => aware.joint_digest(&mut |_| {}),
                None => detectors.detector_at(0).map_or(0, |one| digest_of(one)),
            };
            return Status {
                digest,
                ..self.counts
            };
        };
        let (mut done, mut list) = (0, Vec::new());
        let digest = detectors.joint_digest(&mut |digest| {
            let _ = list.push(digest);
            done += 1;
            if sends_digests && (list.is_full() || done == channels) {
                let (first, digests) = ((done - list.len()) as u16, core::mem::take(&mut list));
                self.send(&Message::Digests { first, digests });
            }
        });
        Status {
            digest,
            ..self.counts
        }
    }

    #[inline(never)]
    pub(super) fn send_state<const N: usize, const C: usize>(
        &mut self,
        detectors: &mut impl Detectors<N, C>,
        begins_run: bool,
    ) {
        self.checkpoints.since = 0;
        let Some((hello, rule)) = self.describe(detectors) else {
            return;
        };
        let status = self.status(detectors, false);
        self.send(&Message::Checkpoint {
            hello,
            rule,
            status,
            begins_run,
        });
        if let Some(aware) = self.aware(detectors) {
            return self.send_parts(&|write| aware.saved_words(write));
        }
        for channel in 0..rule.map_or(1, |rule| rule.channels()) {
            if let Some(detector) = detectors.detector_at(channel) {
                self.send_parts(&|write| detector.saved_words(write));
            }
        }
        if let Some(coincidence) = detectors.coincidence_mut().filter(|_| rule.is_some()) {
            self.send_parts(&|write| coincidence.write_words(write));
        }
    }

    /// Sends what `save` would write, the words and their CRC-32, with no buffer of that size.
    #[inline(never)]
    fn send_parts(&mut self, write_words: &WriteWords) {
        let (mut part, mut sent, mut checksum) = (Vec::<u8, MAX_PART_LEN>::new(), 0, CRC.digest());
        let mut append = |bytes: &[u8], is_last: bool| {
            // Words fill a part exactly, so there is room.
            let _ = part.extend_from_slice(bytes);
            if is_last || part.is_full() {
                let (first, bytes) = (sent, core::mem::take(&mut part));
                sent += bytes.len() as u32;
                self.send(&Message::CheckpointPart {
                    first,
                    bytes,
                    is_last,
                });
            }
        };
        write_words(&mut |word| {
            checksum.update(&word.to_le_bytes());
            append(&word.to_le_bytes(), false);
        });
        append(&checksum.finalize().to_le_bytes(), true);
    }

    #[inline(never)]
    pub(super) fn send(&mut self, message: &Message) {
        let mut buffer = [0; MAX_FRAME_LEN];
        // Every message fits this buffer.
        let mut rest = (self.encoder.encode(message, &mut buffer)).unwrap_or_default();
        // `write_all` would panic on a line that takes nothing.
        while !rest.is_empty()
            && let Ok(written @ 1..) = self.line.write(rest)
        {
            rest = rest.get(written..).unwrap_or_default();
        }
    }
}
