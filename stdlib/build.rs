//! Writes the tables of embedded files and classes that `src/lib.rs` includes.

use std::error::Error;
use std::fmt::Write;
use std::path::Path;
use std::{env, fs};

#[path = "src/scan.rs"]
mod scan;

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=.");
    let (paths, others): (Vec<_>, _) =
        scan::source_paths(Path::new("."))?.into_iter().partition(|path| scan::is_standard(path));
    let texts = paths.iter().map(fs::read).collect::<Result<Vec<_>, _>>()?;

    let mut code = String::new();
    for (table, paths) in [("FILES", &paths), ("DIALECT_FILES", &others)] {
        writeln!(code, "static {table}: &[File] = &[")?;
        for path in paths {
            let text = format!("include_bytes!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/\", {path:?}))");
            writeln!(code, "File {{ path: Cow::Borrowed({path:?}), text: Cow::Borrowed({text}) }},")?;
        }
        code.push_str("];\n");
    }
    code.push_str("static CLASSES: &[Class] = &[\n");
    for (name, parameters, file) in scan::index(texts.iter().map(Vec::as_slice)) {
        writeln!(code, "Class {{ name: Cow::Borrowed({name:?}), parameters: {parameters}, file: {file} }},")?;
    }
    code.push_str("];\n");
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("tables.rs"), code)?)
}
