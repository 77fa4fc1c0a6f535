//! Builds and times one benchmark, against its twin or against itself on more workers.

use std::fs::{self, File};
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::thread;

use svm_bench::{Meter, Result, Sample, compile_c, excerpt, succeed};
use tempfile::TempDir;

use crate::Options;
use crate::report::{Figures, Scaling, median};
use crate::suite::Benchmark;

/// A scratch folder with the meter built in it.
pub struct Workbench<'a> {
    options: &'a Options,
    scratch: TempDir,
    meter: Meter,
}

/// What the runs of one program come to.
struct Summary {
    seconds: f64,
    peak_megabytes: f64,
}

impl<'a> Workbench<'a> {
    pub fn new(options: &'a Options) -> Result<Self> {
        let scratch = tempfile::tempdir()?;
        Ok(Self { options, meter: Meter::build_in(scratch.path())?, scratch })
    }

    pub fn against_twin(&self, benchmark: &Benchmark) -> Result<Figures> {
        self.build(benchmark)?;
        let mut contenders = vec![("svm", vec![self.svm(benchmark, &[])])];
        contenders.extend(self.twin(benchmark)?.map(|twin| ("twin", vec![twin])));
        let summaries = self.alternate(benchmark, contenders)?;
        let Summary { seconds, peak_megabytes } = summaries[0];
        Ok(Figures { seconds, c_seconds: summaries.get(1).map(|twin| twin.seconds), peak_megabytes })
    }

    pub fn against_one_worker(&self, benchmark: &Benchmark, workers: usize) -> Result<Scaling> {
        self.build(benchmark)?;
        let on = |workers: usize| self.svm(benchmark, &["--workers", &workers.to_string()]);
        let contenders = [vec![on(1)], vec![on(workers)], (0..workers).map(|_| on(1)).collect()];
        let summaries = self.alternate(benchmark, contenders.map(|commands| ("svm", commands)).into())?;
        let [alone, together, copies] = [0, 1, 2].map(|index| summaries[index].seconds);
        Ok(Scaling { alone, together, each_copy: copies / workers as f64 })
    }

    fn module(&self) -> PathBuf {
        self.scratch.path().join("benchmark.sbc")
    }

    fn build(&self, benchmark: &Benchmark) -> Result<()> {
        let mut build = Command::new(&self.options.svm);
        build.arg("build").arg(&benchmark.source).args(benchmark.directive("flags")).args(&self.options.build_flags);
        succeed(build.arg("-o").arg(self.module())).map(drop)
    }

    fn svm(&self, benchmark: &Benchmark, flags: &[&str]) -> Command {
        let mut run = self.meter.command(&self.options.svm);
        run.arg("run").arg(self.module()).args(benchmark.directive("run-flags")).args(&self.options.run_flags);
        run.args(flags).arg("--").args(benchmark.directive("args"));
        run
    }

    fn twin(&self, benchmark: &Benchmark) -> Result<Option<Command>> {
        let (source, own) = (benchmark.file("c"), self.scratch.path().join("twin"));
        let mut run = self.meter.command(self.options.twins.as_ref().unwrap_or(&own));
        if self.options.twins.is_some() {
            run.arg(&benchmark.name);
        } else if source.exists() {
            compile_c(&source, &own)?;
        } else {
            return Ok(None);
        }
        run.args(benchmark.directive("args"));
        Ok(Some(run))
    }

    /// Runs the contenders in turn, so that a change in the machine's load touches them all. The commands of one
    /// contender run at once.
    fn alternate(&self, benchmark: &Benchmark, mut contenders: Vec<(&str, Vec<Command>)>) -> Result<Vec<Summary>> {
        let mut samples: Vec<Vec<Sample>> = contenders.iter().map(|_| Vec::new()).collect();
        for _ in 0..self.options.runs.get() {
            for ((label, commands), samples) in contenders.iter_mut().zip(&mut samples) {
                let outcomes: Vec<_> = thread::scope(|scope| {
                    let runs: Vec<_> =
                        commands.iter_mut().map(|it| scope.spawn(|| checked_run(benchmark, it))).collect();
                    runs.into_iter().map(|run| run.join().expect("a run does not panic")).collect()
                });
                for outcome in outcomes {
                    samples.push(outcome.map_err(|error| format!("{label}: {error}"))?);
                }
            }
        }
        let summarise = |samples: &Vec<Sample>| Summary {
            seconds: median(samples.iter().map(|sample| sample.seconds).collect()),
            peak_megabytes: samples.iter().map(|sample| sample.peak_megabytes).fold(0.0, f64::max),
        };
        Ok(samples.iter().map(summarise).collect())
    }
}

fn checked_run(benchmark: &Benchmark, command: &mut Command) -> Result<Sample> {
    let expected =
        fs::read(benchmark.file("out")).map_err(|error| format!("cannot read {}.out: {error}", benchmark.name))?;
    let sample =
        Sample::take(command.stdin(File::open(benchmark.file("in")).map_or_else(|_| Stdio::null(), Stdio::from)))?;
    if sample.output == expected {
        Ok(sample)
    } else {
        Err(format!("wrong output: {}", excerpt(&sample.output)).into())
    }
}
