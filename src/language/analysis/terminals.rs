//! A set of terminals.

use smallvec::SmallVec;

use crate::grammar::Terminal;

/// A bit set that keeps only the blocks in use, in order. Most sets hold few terminals, so plain bit
/// sets would take memory in proportion to nonterminals times terminals.
#[derive(Debug, Clone, Default)]
pub(crate) struct TerminalSet(SmallVec<[Block; 2]>);

/// Some of 64 neighbouring terminals.
#[derive(Debug, Clone, Copy)]
pub(super) struct Block {
    number: u32,
    bits: u64,
}

impl Block {
    #[inline]
    pub fn of(terminal: Terminal) -> Self {
        Self { number: terminal.0 / u64::BITS, bits: 1 << (terminal.0 % u64::BITS) }
    }

    pub fn count(self) -> usize {
        self.bits.count_ones() as usize
    }

    pub fn terminals(self) -> impl Iterator<Item = Terminal> {
        let rests =
            std::iter::successors(Some(self.bits), |bits| Some(bits & bits.wrapping_sub(1)));
        rests
            .take_while(|&bits| bits != 0)
            .map(move |bits| Terminal(self.number * u64::BITS + bits.trailing_zeros()))
    }
}

impl TerminalSet {
    #[inline]
    fn find(&self, block: Block) -> Result<usize, usize> {
        let (blocks, index) = (self.0.as_slice(), block.number as usize);
        // A set with no gaps has each block at its number.
        if index < blocks.len() && blocks[index].number == block.number {
            return Ok(index);
        }
        blocks.binary_search_by_key(&block.number, |own| own.number)
    }

    /// Those of a block's bits that are in the set.
    #[inline]
    fn shared(&self, block: Block) -> u64 {
        self.find(block).map_or(0, |index| self.0[index].bits & block.bits)
    }

    fn add(&mut self, block: Block) {
        match self.find(block) {
            Ok(index) => self.0[index].bits |= block.bits,
            Err(index) => self.0.insert(index, block),
        }
    }

    /// Gives those that are new to the set, if any are.
    pub(super) fn add_new(&mut self, block: Block) -> Option<Block> {
        let new = Block { bits: block.bits & !self.shared(block), ..block };
        (new.bits != 0).then_some(new).inspect(|&new| self.add(new))
    }

    pub(super) fn blocks(&self) -> impl Iterator<Item = Block> {
        self.0.iter().copied()
    }

    #[inline]
    pub fn contains(&self, terminal: Terminal) -> bool {
        self.shared(Block::of(terminal)) != 0
    }

    pub fn insert(&mut self, terminal: Terminal) {
        self.add(Block::of(terminal));
    }

    pub(super) fn remove(&mut self, block: Block) {
        if let Ok(index) = self.find(block) {
            self.0[index].bits &= !block.bits;
            if self.0[index].bits == 0 {
                self.0.remove(index);
            }
        }
    }

    pub fn absorb(&mut self, other: &Self) {
        other.0.iter().for_each(|&block| self.add(block));
    }

    pub fn iter(&self) -> impl Iterator<Item = Terminal> {
        self.blocks().flat_map(Block::terminals)
    }

    pub fn common<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = Terminal> {
        let (short, long) =
            if self.0.len() < other.0.len() { (self, other) } else { (other, self) };
        short.0.iter().flat_map(|&block| Block { bits: long.shared(block), ..block }.terminals())
    }

    pub(super) fn is_subset(&self, other: &Self) -> bool {
        self.0.iter().all(|&block| other.shared(block) == block.bits)
    }
}

impl FromIterator<Terminal> for TerminalSet {
    fn from_iter<I: IntoIterator<Item = Terminal>>(terminals: I) -> Self {
        let mut set = Self::default();
        terminals.into_iter().for_each(|terminal| set.insert(terminal));
        set
    }
}
