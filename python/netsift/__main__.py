"""`python -m netsift`"""

from netsift.cli import _run_as_program

_run_as_program()
