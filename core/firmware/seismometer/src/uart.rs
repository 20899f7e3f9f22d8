//! The board's UART on `embedded-io`. A chip's own crate has this ready, with a buffer.

use core::convert::Infallible;

use embedded_io::{ErrorType, Read, ReadReady, Write};

use crate::board;

pub struct Uart {
    waiting: Option<u8>,
}

impl Uart {
    pub fn start() -> Self {
        board::init();
        // QEMU notices that the receiver is on only once a timer has run out.
        board::wake_in(1000);
        Self { waiting: None }
    }
}

impl ErrorType for Uart {
    type Error = Infallible;
}

impl ReadReady for Uart {
    fn read_ready(&mut self) -> Result<bool, Infallible> {
        self.waiting = self.waiting.or_else(board::read_byte);
        Ok(self.waiting.is_some())
    }
}

impl Read for Uart {
    fn read(&mut self, bytes: &mut [u8]) -> Result<usize, Infallible> {
        let Some(first) = bytes.first_mut() else {
            return Ok(0);
        };
        while !self.read_ready()? {}
        *first = self.waiting.take().unwrap_or_default();
        Ok(1)
    }
}

impl Write for Uart {
    fn write(&mut self, bytes: &[u8]) -> Result<usize, Infallible> {
        bytes.iter().copied().for_each(board::write_byte);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> Result<(), Infallible> {
        Ok(())
    }
}
