//! Writes a shared object that has no code: it only needs some libraries, and gives some symbols absolute addresses.
//!
//! Opening it makes the dynamic linker load those libraries as one group, in which their undefined symbols can be a
//! module's callbacks. That takes no C compiler, and adds nothing to the process's global symbols.

use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;

const MACHINE: u16 = if cfg!(target_arch = "x86_64") { 62 } else { 183 };
const HEADER_SIZE: u16 = 64;
const SEGMENT_SIZE: u16 = 56;
const SEGMENT_COUNT: u16 = 3;
const SYMBOL_SIZE: usize = 24;
/// No system has larger pages.
const PAGE_SIZE: usize = 1 << 16;

const ET_DYN: u16 = 3;
const PT_LOAD: u32 = 1;
const PT_DYNAMIC: u32 = 2;
const PT_GNU_STACK: u32 = 0x6474_e551;
const READ_WRITE: u32 = 6;
const DT_NULL: usize = 0;
const DT_NEEDED: usize = 1;
const DT_HASH: usize = 4;
const DT_STRTAB: usize = 5;
const DT_SYMTAB: usize = 6;
const DT_STRSZ: usize = 10;
const DT_SYMENT: usize = 11;
const GLOBAL_FUNCTION: u8 = 0x12;
const SHN_ABS: u16 = 0xfff1;

/// Appends numbers in little-endian order.
macro_rules! put {
    ($bytes:expr; $($number:expr),+) => {{ $($bytes.extend($number.to_le_bytes());)+ }};
}

/// The ELF file. It is one segment, in which addresses equal offsets.
pub(super) fn image(needed: &[PathBuf], symbols: &[(&str, usize)]) -> Vec<u8> {
    let mut strings = vec![0];
    let mut intern = |text: &[u8]| {
        let offset = strings.len();
        strings.extend(text.iter().chain(&[0]));
        offset
    };
    let mut file = vec![0; usize::from(HEADER_SIZE + SEGMENT_COUNT * SEGMENT_SIZE)];

    let symbol_table = file.len();
    file.extend([0; SYMBOL_SIZE]);
    for (name, address) in symbols {
        put!(file; intern(name.as_bytes()) as u32, GLOBAL_FUNCTION, 0_u8, SHN_ABS, address, 0_u64);
    }
    let mut dynamic: Vec<_> = needed.iter().map(|path| (DT_NEEDED, intern(path.as_os_str().as_bytes()))).collect();

    // One bucket, whose chain runs from the last symbol down to the null one.
    let (hash_table, last) = (file.len(), symbols.len() as u32);
    put!(file; 1_u32, last + 1, last);
    (0..=last).for_each(|symbol| put!(file; symbol.saturating_sub(1)));

    let string_table = file.len();
    file.extend(&strings);
    file.resize(file.len().next_multiple_of(size_of::<usize>()), 0);

    let dynamic_start = file.len();
    dynamic.extend([(DT_HASH, hash_table), (DT_STRTAB, string_table), (DT_SYMTAB, symbol_table)]);
    dynamic.extend([(DT_STRSZ, strings.len()), (DT_SYMENT, SYMBOL_SIZE), (DT_NULL, 0)]);
    dynamic.into_iter().for_each(|(tag, value)| put!(file; tag, value));

    let headers = headers(dynamic_start, file.len());
    file[..symbol_table].copy_from_slice(&headers);
    file
}

fn headers(dynamic_start: usize, end: usize) -> Vec<u8> {
    // 64 bits, little-endian, version 1.
    let mut bytes = b"\x7fELF\x02\x01\x01\0\0\0\0\0\0\0\0\0".to_vec();
    let (version, entry, sections, flags) = (1_u32, 0_u64, 0_u64, 0_u32);
    put!(bytes; ET_DYN, MACHINE, version, entry, u64::from(HEADER_SIZE), sections, flags);
    put!(bytes; HEADER_SIZE, SEGMENT_SIZE, SEGMENT_COUNT, 0_u16, 0_u16, 0_u16);
    // Without the last, the linker would make every stack executable.
    let segments = [(PT_LOAD, 0..end, PAGE_SIZE), (PT_DYNAMIC, dynamic_start..end, 8), (PT_GNU_STACK, 0..0, 16)];
    for (kind, range, alignment) in segments {
        put!(bytes; kind, READ_WRITE, range.start, range.start, range.start, range.len(), range.len(), alignment);
    }
    bytes
}
