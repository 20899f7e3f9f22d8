//! The UART as a line of `embedded-io`.

use core::cell::RefCell;
use core::convert::Infallible;

use critical_section::Mutex;
use embedded_io::{ErrorType, Read, ReadReady, Write};
use heapless::Deque;

use crate::board;

/// Holds what the host sends while the main loop is busy.
static RECEIVED: Mutex<RefCell<Deque<u8, 64>>> = Mutex::new(RefCell::new(Deque::new()));

pub fn on_interrupt() {
    critical_section::with(|cs| {
        let mut received = RECEIVED.borrow_ref_mut(cs);
        while !received.is_full() {
            let Some(byte) = board::read_byte() else {
                return;
            };
            let _ = received.push_back(byte);
        }
        // The rest waits in the UART until `read` has made room.
        board::UART_IRQ.disable();
    });
}

pub fn is_idle() -> bool {
    critical_section::with(|cs| RECEIVED.borrow_ref(cs).is_empty())
}

fn read() -> Option<u8> {
    critical_section::with(|cs| {
        let mut received = RECEIVED.borrow_ref_mut(cs);
        if received.is_full() {
            board::UART_IRQ.trigger();
        }
        received.pop_front()
    })
}

pub struct Serial;

impl ErrorType for Serial {
    type Error = Infallible;
}

impl ReadReady for Serial {
    fn read_ready(&mut self) -> Result<bool, Infallible> {
        Ok(!is_idle())
    }
}

impl Read for Serial {
    fn read(&mut self, bytes: &mut [u8]) -> Result<usize, Infallible> {
        let Some(first) = bytes.first_mut() else {
            return Ok(0);
        };
        loop {
            if let Some(byte) = read() {
                *first = byte;
                return Ok(1);
            }
        }
    }
}

impl Write for Serial {
    fn write(&mut self, bytes: &[u8]) -> Result<usize, Infallible> {
        bytes.iter().copied().for_each(board::write_byte);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> Result<(), Infallible> {
        Ok(())
    }
}
