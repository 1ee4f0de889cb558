//! A reader that counts its bytes, for whoever has handed it on.

use std::cell::Cell;
use std::io::{self, BufRead, Read};
use std::rc::Rc;

pub(crate) struct Counted<R> {
    pub source: R,
    pub taken: Rc<Cell<usize>>,
}

impl<R: Read> Read for Counted<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.source.read(buffer).inspect(|length| self.taken.update(|taken| taken + length))
    }
}

impl<R: BufRead> BufRead for Counted<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.source.fill_buf()
    }

    fn consume(&mut self, length: usize) {
        self.taken.update(|taken| taken + length);
        self.source.consume(length);
    }
}
