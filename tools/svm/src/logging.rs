//! Shows the VM's `tracing` events on standard error, as `SVM_LOG` asks: `debug`, say, or `svm::gc=debug`.

use tracing_subscriber::filter::Targets;
use tracing_subscriber::fmt::{self, time};
use tracing_subscriber::prelude::*;

use crate::terminal::{self, Style};

pub(crate) fn start() {
    let Ok(filter) = std::env::var("SVM_LOG") else { return };
    match filter.parse::<Targets>() {
        Ok(targets) => {
            let printer = fmt::layer().with_timer(time::uptime()).with_writer(std::io::stderr);
            // This fails only if the process has a subscriber already, which will do.
            let _ = tracing_subscriber::registry().with(printer.log_internal_errors(false)).with(targets).try_init();
        }
        Err(error) => terminal::tell(&format!("{}: SVM_LOG is ignored: {error}\n", Style::Warning.paint("warning"))),
    }
}
