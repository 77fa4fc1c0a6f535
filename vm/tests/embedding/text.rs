//! What formatting and streams cost, counted in bytes allocated and in calls of the host.

use std::io::{self, Read, Write};
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, mpsc};
use std::time::Duration;

use svm_bytecode::Fault;
use svm_vm::{Capability, Config, ErrorKind, MemoryOutput, Vm};

use crate::{failure, in_every_mode, library};

const SOURCE: &str = include_str!("text.sa");
const BUFFER_SIZE: usize = 32 * 1024;

const THREADS: &str = r#"
class P is
   chorus(voices, lines:INT) is
      parloop voice ::= voices.times! do
         line ::= ('a'.int + voice).char.str.repeat(40) + "\n";
         loop lines.times!; #OUT + line end
      end
   end;
   write_while_reading is
      par fork #OUT + IN::get_str end; fork loop 1000.times!; #OUT + '.' end; #OUT.flush; #ERR + "go" end end
   end;
end;"#;

/// `SOURCE` in a serial program and in one that has threads.
fn serial_and_parallel() -> [String; 2] {
    [SOURCE.into(), format!("{SOURCE}{THREADS}")]
}

struct Counted<T>(T, Arc<AtomicUsize>);

impl<T: Read> Read for Counted<T> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.1.fetch_add(1, Relaxed);
        self.0.read(buffer)
    }
}

impl<T: Write> Write for Counted<T> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.1.fetch_add(1, Relaxed);
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn a_field_allocates_a_few_small_objects() {
    const COUNT: i32 = 5000;
    let mut vm = Vm::new(library(SOURCE), &Config::new()).unwrap();
    let mut check = |expected: &str, format: &dyn Fn(&mut Vm) -> String| {
        let before = vm.stats().allocated_bytes;
        assert_eq!(format(&mut vm), expected);
        let each = (vm.stats().allocated_bytes - before) / COUNT as u64;
        assert!((1..=320).contains(&each), "{each} bytes for {expected}");
    };
    for (format, x, expected) in [
        ("<######.###>", 1234.5678, "  1234.568"),
        ("<>", 0.1, "0.1"),
        ("<#.###e+##>", 6.02214e-230, "6.022e-230"),
        ("<e>", f64::MAX, "1.7976931348623157e308"),
        ("%+010.3f", 1234.5678, "+01234.568"),
    ] {
        check(expected, &|vm| vm.call("X::float", (format, x, COUNT)).unwrap());
    }
    for (format, expected) in [("<hex###^###>", "  -FF  "), ("<#####.#>", " -255  "), ("%-7.4d", "-0255  ")] {
        check(expected, &|vm| vm.call("X::integer", (format, -255, COUNT)).unwrap());
    }
}

#[test]
fn the_host_is_called_by_the_bufferful() {
    let text: Vec<u8> = (0..30_000).flat_map(|number| format!("line {number}\n").into_bytes()).collect();
    for module in serial_and_parallel().map(|source| library(&source)) {
        for routine in ["X::copy_characters", "X::copy_lines"] {
            let (output, [reads, writes]) = (MemoryOutput::new(text.len()), [(); 2].map(|()| Arc::default()));
            let config = Config::new()
                .stdin(Counted(io::Cursor::new(text.clone()), Arc::clone(&reads)))
                .stdout(Counted(output.clone(), Arc::clone(&writes)));
            Vm::new(&module, &config).unwrap().call::<()>(routine, ()).unwrap();
            assert!(output.take() == text, "{routine}");
            let bufferfuls = text.len().div_ceil(BUFFER_SIZE);
            assert_eq!(reads.load(Relaxed), bufferfuls + 1);
            // Each read is also preceded by a flush, for the sake of prompts.
            assert!((bufferfuls..=2 * bufferfuls).contains(&writes.load(Relaxed)), "{writes:?}");
        }
    }
}

#[test]
fn files_stay_apart_and_fresh() {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("shared");
    for source in serial_and_parallel() {
        in_every_mode(&source, &Config::new().grant(Capability::Files), |vm| {
            assert_eq!(vm.call::<i32>("X::many_files", 100).unwrap(), 100);
            assert_eq!(vm.call::<String>("X::reread", path.to_str().unwrap()).unwrap(), "a1XYefg77");
            let error = failure(vm.call::<()>("X::write_after_close", ()), ErrorKind::Fault(Fault::Other));
            assert!(error.to_string().contains("use of a closed file"), "{error}");
        });
    }
}

#[test]
fn threads_do_not_tear_one_anothers_writes() {
    let output = MemoryOutput::new(1 << 24);
    let mut vm = Vm::new(library(THREADS), &Config::new().workers(4).stdout(output.clone())).unwrap();
    vm.call::<()>("P::chorus", (4, 20_000)).unwrap();
    let text = String::from_utf8(output.take()).unwrap();
    for letter in ["a", "b", "c", "d"].map(|letter| letter.repeat(40)) {
        assert_eq!(text.lines().filter(|&line| line == letter).count(), 20_000);
    }
}

#[test]
fn a_thread_that_waits_for_input_holds_up_no_writer() {
    struct Signal(mpsc::Sender<()>);
    impl Write for Signal {
        fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
            self.0.send(()).map(|()| bytes.len()).map_err(io::Error::other)
        }
        fn flush(&mut self) -> io::Result<()> {
            Ok(())
        }
    }
    struct AfterSignal(mpsc::Receiver<()>);
    impl Read for AfterSignal {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            self.0.recv_timeout(Duration::from_secs(60)).map_err(io::Error::other)?;
            (&b"read\n"[..]).read(buffer)
        }
    }
    let ((sender, receiver), output) = (mpsc::channel(), MemoryOutput::new(2000));
    let config = Config::new().workers(2).stdin(AfterSignal(receiver)).stderr(Signal(sender)).stdout(output.clone());
    Vm::new(library(THREADS), &config).unwrap().call::<()>("P::write_while_reading", ()).unwrap();
    assert_eq!(String::from_utf8(output.take()).unwrap(), ".".repeat(1000) + "read");
}
