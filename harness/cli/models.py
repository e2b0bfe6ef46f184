"""Commands that describe models and engines."""

from typer import Exit

from ...model.errors import ModelError
from ..console import columns, say, warn
from .options import Files, Json, Top, say_json


def info(files: Files, top: Top = None, json: Json = False) -> None:
    """Describe the structure of each file."""
    from ...engines.tables.elimination import width
    from ...model import load, structure
    from ..studies.cases import model_files

    rows = []
    status = 0
    for file in model_files(files):
        try:
            tree = load(file, top=top)
        except ModelError as error:
            status = 2
            warn(str(error))
            if json:
                unknown = dict.fromkeys(("nodes", "multiparent", "c"))
                say_json(file=file, status="invalid", **unknown, message=str(error))
            continue
        shape = structure(tree)
        facts = {
            "file": file,
            "top": tree.top,
            "nodes": len(tree),
            "gates": len(tree.gates),
            "events": len(tree.events),
            "depth": shape.depth,
            "modules": len(shape.modules),
            "multiparent": len(shape.multiparent),
            "c": shape.c,
            "width": width(tree),
        }
        if json:
            say_json(**facts, status="ok")
        else:
            rows.append(facts)
    if rows:
        say(columns([list(rows[0]), *(list(row.values()) for row in rows)], text_columns=2))
    raise Exit(status)


def engines(json: Json = False) -> None:
    """List the engines, their options, and what is missing."""
    from ...engines.registry import NotInstalledError, names, options_of, resolve

    rows = []
    for name in names():
        try:
            engine = resolve(name)
        except NotInstalledError as error:
            rows.append([name, str(error)])
            if json:
                say_json(name=name, available=False, message=str(error))
            continue
        options = options_of(engine)
        rows.append([name, engine.summary + (f" ({engine.version})" if engine.version else "")])
        if options:
            rows.append(["", "  options: " + ", ".join(f"{k}={v}" for k, v in options.items())])
        if json:
            say_json(
                name=name,
                available=True,
                message=engine.summary,
                version=engine.version,
                gates=sorted(engine.gates),
                precision=engine.precision,
                options=options,
            )
    if not json:
        say(columns(rows, text_columns=2))
        say("\nOptions follow an @, as in monte-carlo@samples=1e7,seed=3.")
        say("Your own: module:function, path/to/file.py:function or 'cmd:./solver {mef}'.")
