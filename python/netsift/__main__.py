"""`python -m netsift`"""

from netsift.cli import main

main(prog_name="netsift")
