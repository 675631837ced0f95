//! `xtask MODULE.wasm OUT_DIR NAME`: what `wasm-bindgen --target web` does, with nothing to install.

use std::error::Error;

use walrus::{FunctionKind, Module};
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
