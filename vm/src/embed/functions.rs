//! The host's closures, which stand in for the routines of external classes.

use std::any::type_name;
use std::fmt;
use std::sync::Arc;

use svm_bytecode::{ForeignImport, ForeignType, Form, Module, Prototype, SourceType, SourceTypeId, Storage, Type};

use super::caller::with_caller;
use super::cells::Cells;
use super::{Caller, FromVm, IntoVm, contain_panic};
use crate::thread::{Stop, Thread, Unwinding};
use crate::{ErrorKind, LoadError, RunError};

/// What a closure gave, or the message of its panic.
type Reply<R> = Result<Result<R, RunError>, String>;

/// Takes the arguments from the first cursor, and puts the results at the second.
type Body = dyn Fn(&Thread, &BoundFunction, &mut Cells<'_>, &mut Cells<'_>) -> Result<(), Unwinding> + Send + Sync;

#[derive(Clone)]
struct HostFunction {
    /// `CLASS::name`
    name: String,
    rust_types: [&'static str; 2],
    fits: fn(&[SourceType], &[SourceTypeId], &[SourceTypeId]) -> bool,
    body: Arc<Body>,
}

#[derive(Clone, Default)]
pub(crate) struct HostFunctions(Vec<HostFunction>);

impl HostFunctions {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn add<P: FromVm, R: IntoVm>(
        &mut self,
        name: &str,
        function: impl Fn(P) -> Result<R, RunError> + Send + Sync + 'static,
    ) {
        self.add_body(name, move |thread, args| {
            let call = || contain_panic(|| function(args));
            match thread.running() {
                Some(running) => running.outside(call),
                None => call(),
            }
        });
    }

    pub fn add_with_caller<P: FromVm + 'static, R: IntoVm + 'static>(
        &mut self,
        name: &str,
        function: impl Fn(&mut Caller<'_>, P) -> Result<R, RunError> + Send + Sync + 'static,
    ) {
        let function = Arc::new(function);
        self.add_body(name, move |thread, args| {
            let function = Arc::clone(&function);
            with_caller(thread, move |caller| function(caller, args))
        });
    }

    fn add_body<P: FromVm, R: IntoVm>(
        &mut self,
        name: &str,
        run: impl Fn(&Thread, P) -> Reply<R> + Send + Sync + 'static,
    ) {
        self.0.push(HostFunction {
            name: name.to_owned(),
            rust_types: [type_name::<P>(), type_name::<R>()],
            fits: |types, params, results| P::fits_list(types, params) && R::fits_list(types, results),
            body: Arc::new(move |thread, bound, args, results| match run(thread, P::take_list(&bound.params, args)?) {
                Ok(Ok(value)) => value.put_list(&bound.results, results),
                Ok(Err(error)) => Err(fail(thread, error)),
                Err(panic) => {
                    let message = format!("the host function {} panicked: {panic}", bound.function.name);
                    Err(fail(thread, RunError::new(ErrorKind::HostPanic, message)))
                }
            }),
        });
    }

    /// The latest function of the import's name, if there is one.
    pub fn bind(&self, module: &Module, import: &ForeignImport) -> Result<Option<BoundFunction>, LoadError> {
        let name = format!("{}::{}", import.class, import.name);
        let Some(function) = self.0.iter().rfind(|function| function.name == name) else { return Ok(None) };
        let mut table = TypeTable { module, types: Vec::new() };
        let expected = match import.function.as_ref().and_then(|prototype| table.lists(prototype)) {
            Some([params, results]) if (function.fits)(&table.types, &params, &results) => {
                return Ok(Some(BoundFunction { function: function.clone(), types: table.types, params, results }));
            }
            Some([params, results]) => format!("({}) -> ({})", table.names(&params), table.names(&results)),
            None => "something that only C can supply".to_owned(),
        };
        let [params, results] = function.rust_types;
        Err(LoadError::HostSignature { given: format!("{params} -> {results}"), name, expected })
    }
}

impl fmt::Debug for HostFunctions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.0.iter().map(|function| &function.name)).finish()
    }
}

/// Makes the error of a host function that of the call that reached it. An exception of this VM is raised again.
#[cold]
fn fail(thread: &Thread, error: RunError) -> Unwinding {
    if thread.running().is_some_and(|running| running.seat.is_stopping()) {
        return thread.stop(Stop::Cancelled { waiting_for: "a host function" });
    }
    match error.thrown().map(|(exception, trace)| (exception.in_vm_of(thread), trace)) {
        Some((Ok(exception), trace)) => thread.raise_after(exception, trace),
        _ => thread.stop(Stop::Host(error)),
    }
}

/// A host function, and the types of the import that it has been found to suit.
pub(crate) struct BoundFunction {
    function: HostFunction,
    types: Vec<SourceType>,
    params: Vec<SourceTypeId>,
    results: Vec<SourceTypeId>,
}

impl BoundFunction {
    /// # Safety
    /// `cells` must be on the thread's stack, hold arguments of the import's types, and have room for its results.
    pub unsafe fn call(&self, thread: &Thread, cells: *mut u64) -> Result<(), Unwinding> {
        // SAFETY: the types stand for the import's registers, and the body takes all arguments before it puts a result.
        let (mut args, mut results) =
            unsafe { (Cells::new(thread, &self.types, cells), Cells::new(thread, &self.types, cells)) };
        (self.function.body)(thread, self, &mut args, &mut results)
    }
}

/// Restates a prototype as source types. `None` stands for what a host cannot take or give.
struct TypeTable<'m> {
    module: &'m Module,
    types: Vec<SourceType>,
}

impl TypeTable<'_> {
    fn lists(&mut self, prototype: &Prototype) -> Option<[Vec<SourceTypeId>; 2]> {
        let passed_in = prototype.params.iter().filter(|param| param.passing.passes_in()).map(|param| param.ty);
        let passed_out = prototype.params.iter().filter(|param| param.passing.passes_out()).map(|param| param.ty);
        let params = passed_in.map(|ty| self.add(ty)).collect::<Option<_>>()?;
        Some([params, prototype.result.into_iter().chain(passed_out).map(|ty| self.add(ty)).collect::<Option<_>>()?])
    }

    fn names(&self, list: &[SourceTypeId]) -> String {
        list.iter().map(|ty| &*self.types[ty.index()].name).collect::<Vec<_>>().join(", ")
    }

    fn add(&mut self, ty: ForeignType) -> Option<SourceTypeId> {
        let (name, form) = match ty {
            ForeignType::Bool => ("bool", Form::Bool),
            ForeignType::Char | ForeignType::U8 => ("u8", Form::Char),
            ForeignType::I32 => ("i32", Form::I32),
            ForeignType::I64 | ForeignType::Pointer => ("i64", Form::I64),
            ForeignType::F32 => ("f32", Form::F32),
            ForeignType::F64 => ("f64", Form::F64),
            ForeignType::Reference(None) => ("Object", Form::Any),
            ForeignType::Array(id) | ForeignType::Reference(Some(id)) => {
                let class = &self.module.classes[id.index()];
                let element = match class.element.as_deref().filter(|_| class.fields.is_empty()) {
                    Some([Storage::U8]) => self.add(ForeignType::Char),
                    Some([Storage::Full(Type::I32)]) => self.add(ForeignType::I32),
                    Some([Storage::Full(Type::I64)]) => self.add(ForeignType::I64),
                    Some([Storage::Full(Type::F32)]) => self.add(ForeignType::F32),
                    Some([Storage::Full(Type::F64)]) => self.add(ForeignType::F64),
                    _ => None,
                };
                (&*class.name, element.map_or(Form::Object(id), |element| Form::Array { class: id, element }))
            }
            _ => return None,
        };
        self.types.push(SourceType { name: name.to_owned(), form });
        Some(SourceTypeId::new(self.types.len() - 1))
    }
}
