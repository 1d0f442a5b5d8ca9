"""The two ways in which a run fails, and the one way in which it warns."""


class InputError(ValueError):
    """Bad input. The message says where, what, and what to do."""


class AnalysisError(RuntimeError):
    """An analysis that failed on input that looked sound."""


class InputWarning(UserWarning):
    """Something that the user should know about a result. A run keeps these in its summary."""
