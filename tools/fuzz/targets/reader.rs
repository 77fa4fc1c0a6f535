//! Any bytes, as a module whose length and checksum have been repaired.
#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let _ = svm_bytecode::read(bytes);
    let Some((header, body)) = bytes.split_at_checked(16) else { return };
    let (length, checksum) = (body.len() as u32, crc32fast::hash(body));
    let repaired = [&header[..8], &length.to_le_bytes(), &checksum.to_le_bytes(), body].concat();
    let Ok(module) = svm_bytecode::read(&repaired) else { return };
    assert_eq!(svm_bytecode::read(&svm_bytecode::write(&module)).as_ref(), Ok(&module));
    if svm_bytecode::verify(&module).is_ok() {
        svm_bytecode::disassemble(&module);
    }
});
