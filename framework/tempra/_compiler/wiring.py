"""Small kernels that join hooks together."""

import inspect
from collections.abc import Callable, Sequence
from typing import Any

from tempra._compiler.marks import is_kernel, kernel
from tempra._errors import PluginError

Hook = Callable[..., Any]


def _generated(source: str, **scope: Any) -> Hook:
    """numba has no keyword forwarding, so forwarders are written out. No user text gets here."""
    marked = all(is_kernel(function) for function in scope.values())
    scope["__name__"] = __name__
    exec(compile(source, "<forwarder>", "exec"), scope)  # noqa: S102
    forward: Hook = scope["forward"]
    return kernel(forward) if marked else forward


def optional_arguments(hook: Hook, leading: int) -> list[str]:
    """The names of a hook's arguments after its first `leading` ones, those with no default."""
    parameters = list(inspect.signature(getattr(hook, "py_func", hook)).parameters.values())
    wanted = []
    for parameter in parameters[leading:]:
        if parameter.default is not parameter.empty or parameter.kind is parameter.VAR_KEYWORD:
            break
        wanted.append(parameter.name)
    return wanted


def adapt(hook: Hook, leading: int, offered: Sequence[str]) -> Hook:
    """A function of `leading` arguments and then all `offered`, passing on those the hook names."""
    wanted = optional_arguments(hook, leading)
    if unknown := [name for name in wanted if name not in offered]:
        raise PluginError(
            f"Hook '{getattr(hook, '__name__', hook)}' asks for '{unknown[0]}'. After its first "
            f"{leading} arguments it may ask for: {', '.join(offered)}."
        )
    if wanted == list(offered):
        return hook
    first = [f"a{position}" for position in range(leading)]
    taken, passed = ", ".join([*first, *offered]), ", ".join([*first, *wanted])
    return _generated(f"def forward({taken}):\n return hook({passed})", hook=hook)


def switch(hooks: Sequence[Hook], arity: int) -> Hook:
    """A function `(index, *arguments)` that calls `hooks[index]` with `arity` arguments."""
    arguments = ", ".join(f"a{position}" for position in range(arity))
    *tests, last = (f"return hook{index}({arguments})" for index in range(len(hooks)))
    lines = [*(f"if index == {index}: {call}" for index, call in enumerate(tests)), last]
    source = "\n ".join([f"def forward(index, {arguments}):", *lines])
    return _generated(source, **{f"hook{index}": hook for index, hook in enumerate(hooks)})
