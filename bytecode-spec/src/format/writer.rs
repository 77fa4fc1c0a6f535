//! From a module to the bytes of a file.

use super::wire::{Wire, encode_bytes};
use super::{FORMAT_VERSION, MAGIC, REQUIRED, Section, debug};
use crate::Module;

/// The `.sbc` file that holds `module`. Equal modules give equal bytes.
pub fn write(module: &Module) -> Vec<u8> {
    let mut body = Vec::new();
    for section in Section::ALL {
        let contents = encode_section(section, module);
        if !contents.is_empty() {
            encode_bytes(section.name().as_bytes(), &mut body);
            let is_optional = matches!(section, Section::Exports | Section::Debug | Section::Library);
            (if is_optional { 0 } else { REQUIRED }).encode(&mut body);
            contents.encode(&mut body);
        }
    }
    let length = u32::try_from(body.len()).unwrap_or(u32::MAX);
    let header = [MAGIC, FORMAT_VERSION.to_le_bytes(), length.to_le_bytes(), crc32fast::hash(&body).to_le_bytes()];
    [header.as_flattened(), &body].concat()
}

/// The contents of a section, or no bytes if it has nothing to say.
fn encode_section(section: Section, module: &Module) -> Vec<u8> {
    let mut contents = Vec::new();
    let output = &mut contents;
    match section {
        Section::Classes if !module.classes.is_empty() => module.classes.encode(output),
        Section::ClassSets if !module.class_sets.is_empty() => module.class_sets.encode(output),
        Section::Selectors if !module.selectors.is_empty() => module.selectors.encode(output),
        Section::Globals if !module.globals.is_empty() => module.globals.encode(output),
        Section::Constants if !module.constants.is_empty() => module.constants.encode(output),
        Section::Natives if !module.natives.is_empty() => module.natives.encode(output),
        Section::Foreign if !module.foreign.is_empty() => module.foreign.encode(output),
        Section::Routines if !module.routines.is_empty() => module.routines.encode(output),
        Section::Start => {
            module.initializer.encode(output);
            module.entry.encode(output);
            module.thread_entry.encode(output);
            module.describe.encode(output);
        }
        Section::Exports if !module.exports.is_empty() => module.exports.encode(output),
        Section::Debug if debug::is_present(module) => debug::encode(module, output),
        Section::Library => module.library.iter().for_each(|library| library.encode(output)),
        _ => {}
    }
    contents
}
