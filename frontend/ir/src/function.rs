//! Functions, blocks and operations of the typed IR.

use smallvec::SmallVec;
use svm_bytecode::{BinaryOp, Condition, Conversion, Fault, FieldIndex, PartIndex, Type, UnaryOp};
use svm_bytecode::{ClassSetId, ConstantId, ForeignId, GlobalId, LocationId, NativeId, RoutineId, SelectorId};

/// A variable: an index into [`Function::vars`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(pub u32);

/// An index into [`Function::blocks`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct BlockId(pub u32);

/// One textual call of an iterator, which has its own state. Below [`Function::site_count`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SiteId(pub u32);

/// A routine or an iterator.
#[derive(Clone, Debug, Default)]
pub struct Function {
    pub name: String,
    /// Set once, by the call or by [`Op::StartIterator`]. They may be assigned afterwards.
    pub params: Vec<Var>,
    /// Present for an iterator: the variables that each [`Terminator::Resume`] sets, the first one included.
    pub hot_params: Option<Vec<Var>>,
    /// What each return or yield gives.
    pub results: Vec<Type>,
    /// Every variable but the parameters is zero when a call or an iterator starts.
    pub vars: Vec<Type>,
    /// The first is the entry.
    pub blocks: Vec<Block>,
    pub site_count: u32,
    /// Whether the first parameter is a chain of frames that backtraces should show, as the native `backtrace_chain`
    /// declares. Only the optimiser sets this. Such a routine is not inlined.
    pub resumes_chain: bool,
}

/// Straight-line code.
#[derive(Clone, Debug)]
pub struct Block {
    pub insts: Vec<Inst>,
    pub terminator: Terminator,
    /// The terminator's source position.
    pub end_at: Option<LocationId>,
    /// Takes what the instructions or the terminator raise.
    pub handler: Option<Handler>,
}

/// Where an exception goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Handler {
    pub target: BlockId,
    /// An `Any` variable that receives the exception. All others keep their values.
    pub exception: Var,
}

/// `results := op(args)`.
#[derive(Clone, Debug)]
pub struct Inst {
    pub op: Op,
    pub args: SmallVec<[Var; 4]>,
    pub results: SmallVec<[Var; 2]>,
    /// `None` in glue code, which backtraces leave out.
    pub at: Option<LocationId>,
    /// Whether this reads or writes a further cell of the same value as the instruction before it, in memory that other
    /// threads can change. A front end that promises whole values guards each such run, before the optimiser sees it.
    pub continues_value: bool,
}

/// An operation. Each has the meaning and the type rules of the bytecode instruction of its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    /// `dst := src`
    Move,
    /// `dst := bits`
    Const(i64),
    /// `dst :=` the literal
    Bytes(ConstantId),
    /// `dst := (test, yes, no)`
    Select,
    /// `dst := (src)`
    Unary(UnaryOp),
    /// `dst := (lhs, rhs)`
    Binary(BinaryOp),
    /// `dst := (src)`
    Convert(Conversion),
    /// `dst := (lhs, rhs)`
    Compare(Condition),
    /// `dst := ()`
    New,
    /// `dst := (length)`
    NewArray,
    /// `dst := (object)`
    GetField(FieldIndex),
    /// `(object, src)`
    SetField(FieldIndex),
    /// `dst := (array)`
    Length,
    /// `dst := (array, index)`
    GetElement(PartIndex),
    /// `(array, index, src)`
    SetElement(PartIndex),
    /// `(to, to_index, from, from_index, count)`
    CopyElements,
    /// `dst := ()`
    GetGlobal(GlobalId),
    /// `(src)`
    SetGlobal(GlobalId),
    /// `(src)`
    Require,
    /// `dst := (src)`
    Cast,
    /// `dst := (src)`
    InstanceOf(ClassSetId),
    /// `results := (args)`
    Call(Callee),
    /// `results := (args)`
    CallNative(NativeId),
    /// `results := (args)`
    CallForeign(ForeignId),
    /// Discards the site's state, as on entering its loop. Sites also begin a call with none.
    ResetIterator(SiteId),
    /// Gives the site a new state from `(args)`. None of the iterator's code runs yet. A site is started by one
    /// instruction, and resumed by one terminator that names the same callee.
    StartIterator(SiteId, Callee),
    /// `frame := (args)`. Starts a dispatched iterator as an `Any` object, which belongs to no site.
    OpenIterator(SelectorId),
    /// `(more, results) := (frame, hot args)`. Runs such an object to its next yield. If it ends instead, `more` is 0
    /// and the results mean nothing. One that has ended or raised must not be run again.
    StepIterator(SelectorId),
    /// In an iterator, and outside any handler: starts another from `(args)`, and until that quits passes it the hot
    /// arguments and yields what it yields. Only the optimiser makes this.
    Delegate(RoutineId),
    /// `dst :=` the pc that this instruction gets in its routine. Only the optimiser makes this.
    Pc,
}

/// What a call runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Callee {
    Direct(RoutineId),
    /// The method of the first argument's class.
    Dispatch(SelectorId),
}

/// How a block ends.
#[derive(Clone, Debug)]
pub enum Terminator {
    Jump(BlockId),
    /// Tests an `I32` for being non-zero.
    Branch {
        test: Var,
        yes: BlockId,
        no: BlockId,
    },
    /// Selects on an `I32`. The values are distinct, in any order, and may be sparse.
    Switch {
        subject: Var,
        cases: Vec<(i32, BlockId)>,
        otherwise: BlockId,
    },
    /// Only in a routine.
    Return(Vec<Var>),
    Raise(Var),
    Reraise(Var),
    Fail(Fault, ConstantId),
    /// Tests whether the site has been started since it was last reset.
    IfStarted {
        site: SiteId,
        yes: BlockId,
        no: BlockId,
    },
    /// Runs a started site to its next yield, which sets `results`, or to its end, which sets nothing.
    /// A site that has quit or raised is reset before it is reached again.
    Resume {
        site: SiteId,
        callee: Callee,
        hot_args: Vec<Var>,
        results: Vec<Var>,
        yielded: BlockId,
        quit: BlockId,
    },
    /// Only in an iterator. The next resumption sets the hot parameters and goes on at `resume`.
    Yield {
        values: Vec<Var>,
        resume: BlockId,
    },
    /// Only in an iterator.
    Quit,
}
