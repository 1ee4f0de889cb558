//! The outside program of `exelib.lng`: replaces the string on top of the stack with its length.

use std::error::Error;

use extra::exelib::{State, Value};

fn main() -> Result<(), Box<dyn Error>> {
    let mut state = State::open()?;
    let Value::String(text) = state.pop()? else {
        return Err("the top of the stack is not a string".into());
    };
    state.push(Value::Integer(text.chars().count().try_into()?));
    Ok(state.close()?)
}
