//! `xtask MODULE.wasm OUT_DIR NAME`: what `wasm-bindgen --target web` does, with nothing to install.

use std::error::Error;

use walrus::ir::Value;
use walrus::{ConstExpr, DataKind, FunctionKind, Module};
use wasm_bindgen_cli_support::Bindgen;

/// The standard library's ways into a panic, by the ends of their paths.
const PANICS: [&str; 6] = [
    "]::panicking::",
    "core::panicking::",
    "]::option::unwrap_failed",
    "]::option::expect_failed",
    "]::result::unwrap_failed",
    "]::slice::index::slice_index_fail",
];

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let [module, out_dir, name] = arguments.as_slice() else {
        return Err("usage: xtask MODULE.wasm OUT_DIR NAME".into());
    };
    let mut output = Bindgen::new()
        .input_path(module)
        .out_name(name)
        .web(true)?
        .typescript(true)
        .omit_default_module_path(true)
        .remove_producers_section(true)
        .generate_output()?;
    trap_on_panic(output.wasm_mut());
    blank_panic_locations(output.wasm_mut());
    output.emit(out_dir)?;
    Ok(())
}

/// A panic ends in a trap, and its message goes nowhere. Trapping at once lets wasm-opt drop the
/// code that would have worded it.
fn trap_on_panic(module: &mut Module) {
    let is_panic =
        |name: &String| name.starts_with("core") && PANICS.iter().any(|path| name.contains(path));
    for function in module.funcs.iter_mut() {
        if let FunctionKind::Local(local) = &mut function.kind
            && function.name.as_ref().is_some_and(is_panic)
        {
            local.builder_mut().func_body().unreachable_at(0);
        }
    }
}

/// Only panics read a `Location`: the address and length of a source file's name, a line and a
/// column. There are thousands, and as zeros they cost a download next to nothing.
fn blank_panic_locations(module: &mut Module) {
    for id in module.data.iter().map(|data| data.id()).collect::<Vec<_>>() {
        let data = module.data.get_mut(id);
        let DataKind::Active { offset: ConstExpr::Value(Value::I32(base)), .. } = data.kind else {
            continue;
        };
        let (base, bytes) = (base as usize, &mut data.value);
        for at in (base.next_multiple_of(4) - base..bytes.len().saturating_sub(15)).step_by(4) {
            let word = |k: usize| u32::from_le_bytes([0, 1, 2, 3].map(|j| bytes[at + 4 * k + j]));
            let [address, length] = [0, 1].map(|k| word(k) as usize);
            let name =
                address.checked_sub(base).and_then(|start| bytes.get(start..=start + length));
            let is_path = |name: &[u8]| name[..length].iter().all(u8::is_ascii_graphic);
            if name.is_some_and(|name| name.ends_with(b".rs\0") && is_path(name)) {
                bytes[at..at + 16].fill(0);
            }
        }
    }
}
