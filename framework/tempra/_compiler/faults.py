"""Turns a crash of compiled code into an error, or at least into a message.

Checking every index would slow the search, so the processor's own check is used. A handler of
signals cannot be Python, and numba has no `setjmp`: these few lines are in LLVM's language.
"""

import ctypes
import functools
import platform
import re
import signal
import sys
from collections.abc import Callable
from typing import Any

from tempra._base.errors import PluginError

ADVICE = "`tempra check`, or a run with --no-compile (compile=False in Python), finds the line."
_ERROR = (
    "a kernel reached memory that is not its own: an index is out of bounds, or a recursion has "
    f"no end. {ADVICE} Other memory may be damaged, so restart Python."
)
_LAST_WORDS = (
    "\nerror: the process has crashed. The likely cause is a kernel's index out of bounds, as "
    f"compiled code checks none. {ADVICE}\n"
)
# Going on after a fault needs the place of the fault, whose record differs between systems.
_CAN_RECOVER = sys.platform == "linux" and platform.machine() == "x86_64"
_PROGRAM_COUNTER = 168
_SA_SIGINFO, _SA_ONSTACK, _SA_NODEFER = 0x4, 0x8000000, 0x40000000
_STACK_BYTES = 1 << 16

_SOURCE = """
declare ptr @PyThreadState_Get()
declare i32 @PyGILState_Check()
declare void @PyEval_RestoreThread(ptr)
declare ptr @PyObject_Call(ptr, ptr, ptr)
declare void @PyErr_SetString(ptr, ptr)
declare ptr @pthread_getspecific(i64)
declare i32 @pthread_setspecific(i64, ptr)
declare i32 @_setjmp(ptr) returns_twice
declare void @_longjmp(ptr, i32)
declare i32 @dladdr(ptr, ptr)
declare i32 @sigaction(i32, ptr, ptr)
declare i32 @raise(i32)
declare i64 @write(i32, ptr, i64)

@name = constant [7 x i8] c"kernel\\00"
@error = constant {error}
@last_words = constant {last_words}
@method = global {{ptr, ptr, i32, ptr}} {{ptr @name, ptr @guard, i32 1, ptr null}}
@earlier = global [32 x [32 x ptr]] zeroinitializer

; Calls a kernel, and leaves the way back where this thread's handler finds it.
define ptr @guard(ptr %kernel, ptr %arguments) noinline optnone {{
  %way_back = alloca [128 x i64], align 16
  %thread = call ptr @PyThreadState_Get()
  %outer = call ptr @pthread_getspecific(i64 {key})
  %jumped = call i32 @_setjmp(ptr %way_back) returns_twice
  %is_first = icmp eq i32 %jumped, 0
  br i1 %is_first, label %run, label %recover
run:
  call i32 @pthread_setspecific(i64 {key}, ptr %way_back)
  %result = call ptr @PyObject_Call(ptr %kernel, ptr %arguments, ptr null)
  call i32 @pthread_setspecific(i64 {key}, ptr %outer)
  ret ptr %result
recover:
  call i32 @pthread_setspecific(i64 {key}, ptr %outer)
  call void @PyEval_RestoreThread(ptr %thread)
  call void @PyErr_SetString(ptr inttoptr (i64 {exception} to ptr), ptr @error)
  ret ptr null
}}

define void @handle(i32 %signal, ptr %details, ptr %context) noinline optnone {{
  %library = alloca [4 x ptr]
  %way_back = call ptr @pthread_getspecific(i64 {key})
  %in_kernel = icmp ne ptr %way_back, null
  %may_recover = and i1 %in_kernel, {can_recover}
  br i1 %may_recover, label %locate, label %give_up
locate:
  ; A library or the interpreter may be half-way through something; a kernel's own code is not.
  %counter = getelementptr i8, ptr %context, i64 {program_counter}
  %place = load ptr, ptr %counter
  %in_library = call i32 @dladdr(ptr %place, ptr %library)
  %in_python = call i32 @PyGILState_Check()
  %elsewhere = or i32 %in_library, %in_python
  %is_safe = icmp eq i32 %elsewhere, 0
  br i1 %is_safe, label %jump, label %give_up
jump:
  call void @_longjmp(ptr %way_back, i32 1)
  unreachable
give_up:
  ; The fault comes again on return, and then goes to whoever handled it before.
  %action = getelementptr [32 x ptr], ptr @earlier, i32 %signal
  %handler = load ptr, ptr %action
  call i32 @sigaction(i32 %signal, ptr %action, ptr null)
  %is_fatal = icmp eq ptr %handler, null
  %must_tell = or i1 %is_fatal, %in_kernel
  br i1 %must_tell, label %tell, label %done
tell:
  call i64 @write(i32 2, ptr @last_words, i64 {length})
  br i1 %is_fatal, label %end, label %done
end:
  call i32 @raise(i32 %signal)
  br label %done
done:
  ret void
}}
"""


class _Action(ctypes.Structure):
    _fields_ = (
        ("handler", ctypes.c_void_p),
        ("mask", ctypes.c_uint64 * 16),
        ("flags", ctypes.c_int),
        ("restorer", ctypes.c_void_p),
    )


class _Stack(ctypes.Structure):
    _fields_ = (("start", ctypes.c_void_p), ("flags", ctypes.c_int), ("size", ctypes.c_size_t))


def guarded(entry: Callable[..., Any]) -> Callable[..., Any]:
    """A compiled function that raises a `PluginError`, where it can, in place of crashing."""
    guard = _install()
    return guard(entry) if guard else entry


@functools.cache
def _install() -> Callable[[Any], Any] | None:
    if sys.platform == "win32":
        return None
    try:
        system = ctypes.CDLL(None)
        engine = _assemble(system)
        new = ctypes.PYFUNCTYPE(
            ctypes.py_object, ctypes.c_void_p, ctypes.py_object, ctypes.c_void_p
        )
        make = new(("PyCFunction_NewEx", ctypes.pythonapi))
        method, earlier = map(engine.get_global_value_address, ("method", "earlier"))
        _listen(system, engine.get_function_address("handle"), earlier)
        engine.detach()  # never freed: damaged memory often shows only as Python exits
    except Exception:
        return None
    return lambda entry: make(method, entry, None)


def _assemble(system: ctypes.CDLL) -> Any:
    import llvmlite.binding as llvm

    for name in re.findall(r"declare \w+ @(\w+)", _SOURCE):
        system[name]  # LLVM would end the process over a missing one
    key = ctypes.c_uint64()
    if system.pthread_key_create(ctypes.byref(key), None):
        raise OSError("no room for a thread's own value")
    source = _SOURCE.format(
        error=_text(_ERROR),
        last_words=_text(_LAST_WORDS),
        length=len(_LAST_WORDS),
        key=key.value,
        exception=id(PluginError),
        can_recover=int(_CAN_RECOVER),
        program_counter=_PROGRAM_COUNTER,
    )
    machine = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(
        opt=0, jit=True
    )
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(source), machine)
    engine.finalize_object()
    return engine


def _text(words: str) -> str:
    escaped = words.replace("\n", "\\0A")
    return f'[{len(words) + 1} x i8] c"{escaped}\\00"'


def _listen(system: ctypes.CDLL, handler: int, earlier: int) -> None:
    for number in (signal.SIGSEGV, signal.SIGBUS, signal.SIGABRT):
        system.sigaction(number, None, ctypes.c_void_p(earlier + number * 32 * 8))
        if _CAN_RECOVER:
            action = _Action(handler, flags=_SA_SIGINFO | _SA_ONSTACK | _SA_NODEFER)
            system.sigaction(number, ctypes.byref(action), None)
        else:
            system.signal(number, ctypes.c_void_p(handler))
    if _CAN_RECOVER:  # a recursion without end leaves the handler no room on the usual stack
        stack = _Stack()
        system.sigaltstack(None, ctypes.byref(stack))
        if not stack.start:
            system.malloc.restype = ctypes.c_void_p
            stack = _Stack(system.malloc(_STACK_BYTES), 0, _STACK_BYTES)
            system.sigaltstack(ctypes.byref(stack), None)
