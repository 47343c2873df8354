"""The type of each hook. The reference is made from these docstrings.

Arguments are passed by position, so a hook may name them as it likes. `*named` stands for those
that it may add by name. A hook changes nothing that its docstring does not allow.
"""
