"""The bundled problems. Each is reached by its name, through the `tempra` entry points."""

__all__: list[str] = []
