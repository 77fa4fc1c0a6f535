//! Writes the tables of embedded files and classes that `src/lib.rs` includes.

use std::error::Error;
use std::fmt::Write;
use std::path::Path;
use std::{env, fs};

#[path = "src/scan.rs"]
mod scan;

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=.");
    let paths = scan::source_paths(Path::new("."))?;
    let texts = paths.iter().map(fs::read).collect::<Result<Vec<_>, _>>()?;

    let mut code = String::from("static FILES: &[File] = &[\n");
    for path in &paths {
        let text = format!("include_bytes!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/\", {path:?}))");
        writeln!(code, "File {{ path: Cow::Borrowed({path:?}), text: Cow::Borrowed({text}) }},")?;
    }
    code.push_str("];\nstatic CLASSES: &[Class] = &[\n");
    for (name, parameters, file) in scan::index(texts.iter().map(Vec::as_slice)) {
        writeln!(code, "Class {{ name: Cow::Borrowed({name:?}), parameters: {parameters}, file: {file} }},")?;
    }
    code.push_str("];\n");
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("tables.rs"), code)?)
}
