import doctest

import pytest

import netsift

PUBLIC = [getattr(netsift, name) for name in netsift.__all__]


@pytest.mark.parametrize(
    "member",
    [each for each in PUBLIC if not (isinstance(each, type) and issubclass(each, Exception))],
    ids=lambda member: member.__name__,
)
def test_each_public_docstring_has_an_example_that_runs(member, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    test = doctest.DocTestParser().get_doctest(
        member.__doc__, {"netsift": netsift}, member.__name__, None, 0
    )
    outcome = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(test)
    assert outcome.attempted > 0
    assert outcome.failed == 0
