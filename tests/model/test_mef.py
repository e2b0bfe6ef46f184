import math
import re
import shutil
import subprocess
from pathlib import Path

import pytest
from support import brute_force, close_to, corpus_rows, ftbench, json_lines

from ftbench.engines import solve
from ftbench.harness import rerun, run
from ftbench.model import ModelError, ModelWarning, dumps, load, loads

needs_scram = pytest.mark.skipif(not shutil.which("scram"), reason="SCRAM is not installed")

TIME = "<system-mission-time/>"
A, B, C = (f'<event name="{name}"/>' for name in "abc")


def x(tag, *arguments, **attributes):
    parts = (part if isinstance(part, str) else f'<float value="{part}"/>' for part in arguments)
    settings = "".join(f' {key}="{value}"' for key, value in attributes.items())
    return f"<{tag}{settings}>{''.join(parts)}</{tag}>"


def gate(name, formula, **attributes):
    return x("define-gate", formula, name=name, **attributes)


def event(name, expression, **attributes):
    return x("define-basic-event", expression, name=name, **attributes)


def model(*definitions):
    return x("opsa-mef", x("define-fault-tree", "\n", "\n".join(definitions), name="ft"))


def single(expression):
    return model(gate("t", A), event("a", expression))


def value(text, time=1000):
    return solve(loads(text, time=time), "exact").value


def by_scram(text, time=1000):
    Path("peer.xml").write_text(text)
    options = ["--probability", "true", "--ccf", "true", "--mission-time", str(time)]
    report = subprocess.check_output(["scram", *options, "peer.xml"], text=True)
    return close_to(re.search(r'<sum-of-products[^>]*probability="([^"]+)"', report)[1], rel=6e-6)


@pytest.mark.parametrize("row", corpus_rows("mef"))
def test_public_models(row):
    if row["expected"] == "refuse":
        with pytest.raises(ModelError, match=rf"{row['file']}:\d+: \S"):
            load(row["path"], time=float(row["time"]))
    else:
        answer = solve(load(row["path"], time=float(row["time"])))
        assert answer.value == close_to(row["expected"], rel=float(row["rel_tol"]))


@pytest.mark.parametrize(
    ("formula", "holds"),
    [
        (x("iff", A, B), lambda a, b, c: a == b),
        (x("iff", A, B, C), lambda a, b, c: (a == b) == c),
        (x("imply", A, B), lambda a, b, c: b or not a),
        (x("xor", A, B, C), lambda a, b, c: a ^ b ^ c),
        (x("nor", A, x("nand", B, C)), lambda a, b, c: not a and b and c),
        (x("cardinality", A, B, C, min=1, max=2), lambda *failed: sum(failed) in (1, 2)),
        (x("cardinality", A, B, C, min=0, max=0), lambda *failed: not any(failed)),
        (x("cardinality", A, B, C, min=2, max=3), lambda *failed: sum(failed) >= 2),
        (
            x("and", A, x("constant", value="true"), x("not", '<event name="h"/>')),
            lambda a, b, c: a,
        ),
    ],
)
def test_each_connective_by_its_truth_table(formula, holds):
    for state in range(8):
        bits = [state >> place & 1 for place in range(3)]
        events = (event(name, float(bit)) for name, bit in zip("abc", bits, strict=True))
        assert value(
            model(gate("t", formula), x("define-house-event", name="h"), *events)
        ) == holds(*bits)


FULL_TEST = (2e-3, 9e-3, 0.03, 120, 50, 0.02, 6)
EXPRESSIONS = [
    x("GLM", 0.1, 1e-3, 2e-3, TIME),
    x("Weibull", 900, 1.5, 200, TIME),
    x("sub", 1, x("exp", x("neg", x("mul", 1e-3, TIME)))),
    x("exponential", 1e-3, x("div", TIME, 2, 2)),
    x("periodic-test", 1e-3, 120, 50, TIME),
    x("periodic-test", 1e-3, 95, 50, TIME),
    x("periodic-test", 2e-3, 0.01, 120, 50, TIME),
    x("periodic-test", 0.01, 0.01, 120, 2000, TIME),
    *(
        x("periodic-test", *FULL_TEST, x("bool", value=available), 0.8, 0.05, time)
        for available in ("true", "false")
        for time in (TIME, 773)
    ),
    x("uniform-deviate", 0.1, 0.4),
    x("normal-deviate", 0.3, 0.01),
    x("lognormal-deviate", 2e-3, 3, 0.95),
    x("lognormal-deviate", -9, 1.2),
    x("gamma-deviate", 2, 0.01),
    x("beta-deviate", 3, 400),
    x("histogram", 0, x("bin", 0.1, 2), x("bin", 0.3, 4), x("bin", 0.9, 1)),
    x("ite", x("and", x("gt", TIME, 500), x("df", 1, 2)), 0.2, 0.7),
    x("switch", x("case", x("leq", TIME, 10), 0.1), x("case", x("not", x("eq", 1, 2)), 0.2), 0.3),
    x(
        "div",
        x("mean", x("mod", 7, 4), x("max", 1, "<pi/>"), x("ceil", 0.2)),
        x("pow", 2, x("sqrt", 9)),
    ),
]


@needs_scram
@pytest.mark.parametrize("expression", EXPRESSIONS)
def test_expressions_have_scrams_values_also_when_written_again(expression):
    assert value(single(expression)) == by_scram(single(expression))
    written = dumps(loads(single(expression)), "mef")
    assert value(written, 1300) == value(single(expression), 1300) == by_scram(written, 1300)


def test_a_formula_follows_the_mission_time_and_keeps_small_values(without_report):
    Path("m.xml").write_text(single(x("GLM", 0, 1e-15, 0, TIME)))
    assert solve(load("m.xml", time=1), time=3).value == close_to(3e-15)
    assert "--time" in ftbench("solve", "m.xml", status=2).stderr
    first = run("m.xml", time=5, engines=["sfpa", "exact"])
    assert rerun(first.folder).manifest.trees == first.manifest.trees


def group(kind, factors, size=3, total=0.1):
    members = x("members", *(x("basic-event", name=f"m{i}") for i in range(size)))
    listed = x("factors", *(x("factor", factor) for factor in factors))
    body = members + x("distribution", total) + listed
    inputs = (x("event", name=f"m{i}") for i in range(size))
    return model(
        gate("t", x("atleast", *inputs, min=2)), x("define-CCF-group", body, name="g", model=kind)
    )


@needs_scram
@pytest.mark.parametrize("total", [0.1, x("exponential", 1e-4, TIME)])
@pytest.mark.parametrize(
    ("kind", "factors", "size"),
    [
        ("MGL", [0.2, 0.3], 3),
        ("MGL", [0.2], 4),
        ("alpha-factor", [0.7, 0.2, 0.1], 4),
        ("phi-factor", [0.5, 0.3, 0.2], 3),
        ("beta-factor", [0.2], 5),
    ],
)
def test_common_cause_models_have_scrams_values(kind, factors, size, total):
    text = group(kind, factors, size, total)
    assert value(text) == by_scram(text)


def test_a_large_group_is_refused_unless_it_stays_small():
    with pytest.raises(ModelError, match="40 members, expands past"):
        loads(group("MGL", [0.5] * 39, 40))
    fewer_than_two = 0.92**40 + 40 * 0.08 * 0.92**39
    assert value(group("beta-factor", [0.2], 40)) == close_to(1 - 0.98 * fewer_than_two)


def test_private_names_are_reached_by_their_paths():
    def pump(name, p):
        inner = gate("fails", x("or", A, B)), event("a", '<parameter name="p"/>')
        return x(
            "define-component",
            *inner,
            x("define-parameter", p, name="p"),
            name=name,
            role="private",
        )

    top = gate("t", x("and", x("gate", name="left.fails"), x("gate", name="ft.right.fails")))
    tree = loads(model(top, pump("left", 0.1), pump("right", 0.2), event("b", 0.5), event("a", 1)))
    assert dict(tree.events) == {"ft.left.a": 0.1, "ft.right.a": 0.2, "b": 0.5}


def test_what_cannot_change_the_answer_is_passed_over_and_the_rest_refused_by_name():
    external = x("extern-function", 1, name="f")
    harmless = x("label", "x"), event("unused", external), x("define-basic-event", name="blank")
    text = model(gate("t", A), event("a", x("ite", 1, 0.3, x("div", 1, 0))), *harmless)
    assert value(text.replace("</opsa", x("define-event-tree", name="e") + "</opsa")) == 0.3
    for expression, cause in (
        (external, "line 3: <extern-function>"),
        (x("log", -1), "line 3: <log> has no value for -1"),
        (
            x("exponential", 1),
            "line 3: <exponential> has the wrong number of arguments, 1; is <system",
        ),
        (x("Weibull", 1, 2, 0), "is <system-mission-time/> missing"),
        (x("GLM", 0, 1, 1), "is <system-mission-time/> missing"),
        (x("mul", 0.01, TIME), "line 3: in 'a': at time 1000 its probability must be from 0 to 1"),
    ):
        with pytest.raises(ModelError, match=cause):
            value(single(expression))


def test_units_are_not_converted_silently():
    rate = x("define-parameter", 0.1, name="r", unit="years-1")
    with pytest.warns(ModelWarning, match="not converted"):
        loads(model(gate("t", A), event("a", '<parameter name="r"/>'), rate))


def test_parameters_chain_and_double_without_a_limit_on_depth():
    doubled = (
        x("define-parameter", x("mean", *[x("parameter", name=f"p{i + 1}")] * 2), name=f"p{i}")
        for i in range(3000)
    )
    last = x("define-parameter", x("exponential", 1e-3, TIME), name="p3000")
    assert value(
        model(gate("t", A), event("a", '<parameter name="p0"/>'), *doubled, last)
    ) == close_to(1 - 1 / math.e)


GATES = x("define-fault-tree", gate("t", x("or", A, B)), name="ft")
DATA = x("model-data", "\n", event("a", 0.5), event("b", 0.5))
XINCLUDE = '<xi:include xmlns:xi="http://www.w3.org/2001/XInclude" href="{}"/>'


def write(name, *parts):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(x("opsa-mef", *parts))
    return name


def test_a_model_in_several_files():
    write("m/data/all of it.xml", DATA)
    Path("m/fragment.xml").write_text(DATA)
    write("m/a.xml", GATES, *[x("include", file="data\\all of it.xml")] * 2)
    write("m/b.xml", GATES, XINCLUDE.format("fragment.xml"))
    parts = [write("gates.xml", GATES), write("data.xml", DATA)]
    assert [brute_force(load(files)) for files in ("m/a.xml", "m/b.xml", parts)] == [0.75] * 3
    for arguments in (parts, [parts[0], "--with", parts[1]]):
        assert [line["value"] for line in json_lines(ftbench("solve", *arguments, "--json"))] == [
            0.75
        ]


def test_an_error_in_an_included_file_names_that_file():
    write("bad.xml", DATA.replace("0.5", "5"))
    with pytest.raises(ModelError, match=r"^bad\.xml:2: .*probability 5"):
        load(write("main.xml", GATES, x("include", file="bad.xml")))


def test_includes_stay_in_the_models_folder_unless_allowed():
    write("outside.xml", DATA)
    write("m/loop.xml", x("include", file="main.xml"))
    Path("m/link.xml").symlink_to(Path("outside.xml").resolve())
    for name, cause in (
        ("link.xml", "--includes-from"),
        ("loop.xml", "makes a cycle"),
        ("absent.xml", "no file"),
        ("file:outside.xml", "local XML files"),
        ("../outside.xml", "--includes-from"),
    ):
        with pytest.raises(ModelError, match=cause):
            load(write("m/main.xml", GATES, x("include", file=name)))
    assert brute_force(load("m/main.xml", includes_from=".")) == 0.75
    with pytest.raises(ModelError, match="outside"):
        loads(x("opsa-mef", GATES, x("include", file="outside.xml")))


def test_includes_that_multiply_are_refused():
    for level in range(30):
        Path(f"{level}.xml").write_text(x("or", XINCLUDE.format(f"{level + 1}.xml") * 2))
    Path("30.xml").write_text(A)
    with pytest.raises(ModelError, match="over 1,000 includes"):
        load(
            write("main.xml", x("define-fault-tree", gate("t", XINCLUDE.format("0.xml")), name="f"))
        )
