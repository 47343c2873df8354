"""Small kernels that join hooks together."""

import functools
import inspect
from collections.abc import Callable, Mapping, Sequence
from types import CodeType
from typing import Any

from tempra._base.errors import PluginError
from tempra._compiler.marks import is_kernel, kernel

# Any function on its way to the compiler; what hooks take and give is in `_contracts`.
Routine = Callable[..., Any]
_CATCH_ALLS = (inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.VAR_KEYWORD)


@functools.cache
def _code(source: str) -> CodeType:
    return compile(source, "<forwarder>", "exec")


def generated(source: str, **scope: Any) -> Routine:
    """numba has no keyword forwarding, so forwarders are written out. No user text gets here."""
    marked = all(is_kernel(function) for function in scope.values())
    scope["__name__"], scope["__file__"] = __name__, __file__
    exec(_code(source), scope)  # noqa: S102
    forward: Routine = scope["forward"]
    return kernel(forward) if marked else forward


def optional_arguments(hook: Routine, leading: int) -> list[str]:
    """The names of a hook's arguments after its first `leading` ones, those with no default."""
    plain = getattr(hook, "py_func", hook)
    if (
        inspect.isfunction(plain)
        and not plain.__code__.co_kwonlyargcount
        and not hasattr(plain, "__wrapped__")
    ):
        # The usual case, for which `inspect.signature` would take a tenth of a short run.
        code = plain.__code__
        return list(code.co_varnames[leading : code.co_argcount - len(plain.__defaults__ or ())])
    parameters = list(inspect.signature(plain).parameters.values())
    wanted = []
    for parameter in parameters[leading:]:
        if parameter.default is not parameter.empty or parameter.kind in _CATCH_ALLS:
            break
        wanted.append(parameter.name)
    return wanted


def wire(hook: Routine, takes: str, passes: Sequence[str], offers: Mapping[str, str]) -> Routine:
    """A function with the arguments `takes` that calls the hook with the expressions `passes`.

    After those, the hook gets the expression in `offers` for each name that it asks for.
    """
    wanted = optional_arguments(hook, len(passes))
    if unknown := [name for name in wanted if name not in offers]:
        raise PluginError(
            f"Hook '{getattr(hook, '__name__', hook)}' asks for '{unknown[0]}'. After its first "
            f"{len(passes)} arguments it may ask for: {', '.join(offers)}."
        )
    passed = ", ".join([*passes, *(offers[name] for name in wanted)])
    if passed == takes:
        return hook
    return generated(f"def forward({takes}):\n return hook({passed})", hook=hook)


def switch(hooks: Sequence[Routine], arity: int) -> Routine:
    """A function `(index, *arguments)` that calls `hooks[index]` with just those."""
    arguments = ", ".join(f"a{position}" for position in range(arity))
    *tests, last = (f"return hook{index}(index, {arguments})" for index in range(len(hooks)))
    lines = [*(f"if index == {index}: {call}" for index, call in enumerate(tests)), last]
    source = "\n ".join([f"def forward(index, {arguments}):", *lines])
    return generated(source, **{f"hook{index}": hook for index, hook in enumerate(hooks)})


def forwarder(hook: Routine, arity: int) -> Routine:
    """A plain function that calls anything with just so many arguments."""
    arguments = ", ".join(f"a{position}" for position in range(arity))
    return generated(f"def forward({arguments}):\n return hook({arguments})", hook=hook)


def without_partial(partial: functools.partial[Any]) -> Routine | None:
    """A plain function that does what a `functools.partial` does, if its arguments have names."""
    try:
        parameters = inspect.signature(partial).parameters.values()
    except (TypeError, ValueError):
        return None
    scope = {f"_given{index}": value for index, value in enumerate(partial.args)}
    takes, passes = [], list(scope)
    for parameter in parameters:
        name, value = parameter.name, f"_value_of_{parameter.name}"
        if parameter.kind in (parameter.VAR_POSITIONAL, parameter.VAR_KEYWORD):
            return None
        if parameter.default is not parameter.empty:
            scope[value] = parameter.default
        passes.append(f"{name}={name}" if parameter.kind is parameter.KEYWORD_ONLY else name)
        takes.append(f"{name}={value}" if value in scope else name)
    # Those without a default come first; any that this moves can only be given by name.
    takes.sort(key=lambda text: "=" in text)
    source = f"def forward({', '.join(takes)}):\n return _hook({', '.join(passes)})"
    return generated(source, _hook=partial.func, **scope)
