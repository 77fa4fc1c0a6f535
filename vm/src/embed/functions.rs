//! The host's closures, which stand in for the routines of external classes.

use std::any::type_name;
use std::fmt;
use std::sync::Arc;

use svm_bytecode::{ForeignImport, ForeignType, Form, Module, Prototype, SourceType, SourceTypeId, Storage, Type};

use super::caller::with_caller;
use super::cursor::Cursor;
use super::{Caller, FromVm, IntoVm};
use crate::error::{ErrorKind, LoadError, RunError};
use crate::ffi::{HostImport, HostOffer};
use crate::host_panic::contain_panic;
use crate::thread::{Stop, Thread, Thrown, Unwinding};

/// What a closure gave, or the message of its panic.
type Reply<R> = Result<Result<R, RunError>, String>;

/// Takes the arguments from the first cursor, and puts the results at the second.
type Adapter = dyn Fn(&Thread, &BoundFunction, &mut Cursor<'_>, &mut Cursor<'_>) -> Result<(), Unwinding> + Send + Sync;

#[derive(Clone)]
struct HostFunction {
    /// `CLASS::name`
    name: String,
    rust_types: [&'static str; 2],
    fits: fn(&[SourceType], &[SourceTypeId], &[SourceTypeId]) -> bool,
    adapter: Arc<Adapter>,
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
        self.add_adapted(name, move |thread, args| thread.blocking(|| contain_panic(|| function(args))));
    }

    pub fn add_with_caller<P: FromVm + 'static, R: IntoVm + 'static>(
        &mut self,
        name: &str,
        function: impl Fn(&mut Caller<'_>, P) -> Result<R, RunError> + Send + Sync + 'static,
    ) {
        let function = Arc::new(function);
        self.add_adapted(name, move |thread, args| {
            let function = Arc::clone(&function);
            with_caller(thread, move |caller| function(caller, args))
        });
    }

    fn add_adapted<P: FromVm, R: IntoVm>(
        &mut self,
        name: &str,
        run: impl Fn(&Thread, P) -> Reply<R> + Send + Sync + 'static,
    ) {
        self.0.push(HostFunction {
            name: name.to_owned(),
            rust_types: [type_name::<P>(), type_name::<R>()],
            fits: |types, params, results| P::fits_list(types, params) && R::fits_list(types, results),
            adapter: Arc::new(move |thread, bound, args, results| {
                match run(thread, P::take_list(&bound.params, args)?) {
                    Ok(Ok(value)) => value.put_list(&bound.results, results),
                    Ok(Err(error)) => Err(fail(thread, error)),
                    Err(panic) => {
                        let message = format!("the host function {} panicked: {panic}", bound.function.name);
                        Err(fail(thread, RunError::new(ErrorKind::HostPanic, message)))
                    }
                }
            }),
        });
    }

    /// The latest function of the import's name, if there is one.
    pub fn bind(&self, module: &Module, import: &ForeignImport) -> HostOffer {
        let name = format!("{}::{}", import.class, import.name);
        let Some(function) = self.0.iter().rfind(|function| function.name == name) else { return Ok(None) };
        let mut table = TypeTable { module, types: Vec::new() };
        let expected = match import.function.as_ref().and_then(|prototype| table.lists(prototype)) {
            Some([params, results]) if (function.fits)(&table.types, &params, &results) => {
                let bound = BoundFunction { function: function.clone(), types: table.types, params, results };
                return Ok(Some(Box::new(bound)));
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
    if thread.task().is_some_and(|task| task.is_stopping()) {
        return thread.stop(Stop::Cancelled { waiting_for: "a host function" });
    }
    match Thrown::of(&error).map(|thrown| (thrown.exception.in_vm_of(thread), &thrown.trace)) {
        Some((Ok(exception), trace)) => thread.raise_after(exception, trace),
        _ => thread.stop(Stop::Host(error)),
    }
}

/// A host function, and the types of the import that it has been found to suit.
struct BoundFunction {
    function: HostFunction,
    types: Vec<SourceType>,
    params: Vec<SourceTypeId>,
    results: Vec<SourceTypeId>,
}

impl HostImport for BoundFunction {
    unsafe fn call(&self, thread: &Thread, cells: *mut u64) -> Result<(), Unwinding> {
        // SAFETY: the types stand for the import's registers, and the adapter takes all arguments before it puts a
        // result.
        let (mut args, mut results) =
            unsafe { (Cursor::new(thread, &self.types, cells), Cursor::new(thread, &self.types, cells)) };
        (self.function.adapter)(thread, self, &mut args, &mut results)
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
