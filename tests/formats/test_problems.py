import json
import random
import re

import pytest

import ckp
from tests import samples

INSTANCE = json.dumps(samples.instance(), indent=1).replace('"F"', '"Aço \\"[{\\\\"')


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "problem"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return ckp.read(path)

    return read


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_every_unicode_encoding_gives_the_same_instance(read, encoding):
    data = INSTANCE.replace("\n", "\r\n").encode(encoding)
    assert read(data) == ckp.Instance.from_dict(json.loads(INSTANCE))


def test_a_job_is_known_by_its_content(read):
    assert read(json.dumps(samples.job())) == ckp.Job.from_dict(samples.job())


def test_both_bpplib_layouts_give_the_same_job(read):
    job = read("2\r\n100\r\n40\t2\r\n25.5\t1\r\n")
    assert job == read("\n3\r100\r40\r25.5\r\r40")
    assert job.stock == (ckp.Stock("bin", 100, cost=1),)
    assert job.items == (ckp.JobItem("40", 40, 2), ckp.JobItem("25.5", 25.5, 1))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (" \n", "the file is empty"),
        ('{\n"capacity": 1,,\n}', "line 2, column 15: invalid JSON"),
        ('{"capacity": 1,\n"capacit\\u0079": 2}', "invalid JSON: the key 'capa"),
        ('{"capacity": NaN}', "capacity must be a finite number"),
        ('{"capacity": 1e999}', "capacity must be a finite number"),
        ('{"capacity": ' + "9" * 5000 + "}", ""),
        ("[" * 100_000, "invalid JSON: it is nested too deeply"),
        ('["' + '\\"' * 100_000, "invalid JSON: Unterminated string"),
        ("[]", "must be an object"),
        ('{"stocks": [], "items": [{"demand": 1}]}', "did you mean 'stock'?"),
        (b'{\n"a\xe7o": 1}', "line 2 is not valid UTF-8"),
        ("2", "the end of the file: expected the capacity"),
        ("2\n10\n4 1", "states 2 items, but the file ends after 1"),
        ("1\n10\n4\n5", "line 4: more items than the 1"),
        ("2\n10\n4 1\n5", "line 4: expected a width and a demand"),
        ("1\n10\n4 1 1", "line 3: expected a width and a demand"),
        ("1\n10\n4,5", "line 3: '4,5' is not a number"),
        ("1\n10\n0 1", "line 3: the width must be greater than 0"),
        ("1\n10\n4 1.5", "line 3: the demand must be a whole number"),
    ],
    ids=lambda value: repr(value[:20]),
)
def test_errors_name_the_file_and_the_place(read, content, message):
    with pytest.raises(ckp.InputError, match=f"problem: .*{re.escape(message)}"):
        read(content)


@pytest.mark.parametrize(
    "sample", [INSTANCE, json.dumps(samples.job()), "3\n100\n40 2\n25 1\n7 9\n"], ids=len
)
def test_damaged_files_are_refused_or_read_but_never_crash(read, sample):
    draw = random.Random(0)
    pieces = [*(bytes([byte]) for byte in b'{}[]":,\\ \n-.e019\0\xff'), b"", b"null", b"\\ud800"]
    outcomes = set()
    for _ in range(1000):
        data = bytearray(sample.encode())
        for _ in range(draw.randint(1, 3)):
            start = draw.randrange(len(data))
            data[start : start + draw.randint(0, 3)] = draw.choice(pieces)
        try:
            outcomes.add(isinstance(read(bytes(data)), ckp.Instance | ckp.Job))
        except ckp.InputError as error:
            outcomes.add("refused" if str(error).isprintable() else str(error))
    assert outcomes == {True, "refused"}
