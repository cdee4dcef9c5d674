"""`python` and `dvc` for the tests, as forks of a process that has made the slow imports.

Most of a miniature run is imports and first calls: of MLflow, Hydra, Numba and Matplotlib. A study
with a library of its own gets that one, and each script loads its own `glue`.
"""

import atexit
import gc
import importlib
import itertools
import json
import os
import re
import runpy
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import threading
import traceback
from contextlib import chdir, redirect_stdout, suppress
from functools import cache
from pathlib import Path

IMPORTS = """dulwich.porcelain dvc.cli dvc.commands.experiments dvc.commands.repro dvc.dvcfile
dvc.repo dvc.repo.experiments.run dvc.repo.reproduce hydra hydra._internal.hydra jinja2
matplotlib.backends.backend_agg matplotlib.backends.backend_pdf matplotlib.figure mir_eval mlflow
mlflow.store.tracking.sqlalchemy_store networkx numba.np.arraymath pydantic.dataclasses
pydantic.main pygit2 ruamel.yaml scipy.io scipy.optimize scipy.signal scmrepo.git.backend.pygit2"""
CLIENT = """#!{python} -SE
import json, os, socket, sys
arguments = {prefix} + sys.argv[1:]
if any(word in " ".join(arguments) for word in ("joblib", "submitit", " ui")):  # they spawn
    os.execv({python!r}, [{python!r}, *arguments])
with socket.socket(socket.AF_UNIX) as server:
    server.connect({address!r})
    socket.send_fds(server, [b"."], [0, 1, 2])
    server.sendall(json.dumps([arguments, os.getcwd(), dict(os.environ)]).encode() + b"\\n")
    sys.exit((server.recv(1) or b"\\1")[0])
"""


@cache
def programs(store):
    """The folder that holds them. `store` is an empty one of MLflow. They end with this process."""
    from pitchprior.io.writers import write_notes
    from support import DUET, play

    folder = Path(tempfile.mkdtemp(prefix="forks"))
    for name in ("python", "dvc", "pitchprior"):
        prefix = [] if name == "python" else ["-m", name]
        address = str(folder / "socket")
        (folder / name).write_text(
            CLIENT.format(python=sys.executable, prefix=prefix, address=address)
        )
        (folder / name).chmod(0o755)
    (folder / "mlflow.db").write_bytes(store)
    write_notes(play(folder / "a.wav", DUET).with_suffix(".csv"), DUET)
    server = subprocess.Popen([sys.executable, __file__, folder], stdout=subprocess.PIPE)
    atexit.register(server.kill)
    assert server.stdout.readline() == b"ready\n"
    return folder


def serve(folder):
    from support import as_draft

    for name in IMPORTS.split():
        importlib.import_module(name)
    figure = sys.modules["matplotlib.figure"].Figure
    figure.savefig = as_draft(figure.savefig)
    warm_up(folder / "warm-up")
    with socket.socket(socket.AF_UNIX) as listener:
        listener.bind(str(folder / "socket"))
        listener.listen()
        signal.signal(signal.SIGCHLD, signal.SIG_IGN)
        print("ready", flush=True)
        while True:
            with listener.accept()[0] as client:
                descriptors = socket.recv_fds(client, 1, 3)[1]
                request = json.loads(client.makefile().readline() or "null")
                if request and re.search("train.py recipe=paper|lbfgs", " ".join(request[0])):
                    import_gpflow()
                if request and not os.fork():
                    client.send(bytes([run(client, folder, descriptors, *request) % 256]))
                    os._exit(0)
                for descriptor in descriptors:
                    os.close(descriptor)


@cache
def import_gpflow():
    """It takes ten seconds, and starts nothing of TensorFlow that a fork would lose."""
    from pitchprior.core.console import muted_stderr

    os.environ["TF_CPP_MIN_LOG_LEVEL"] = "3"
    with muted_stderr():
        importlib.import_module("check_shapes").set_rewrite_docstrings(None)
        importlib.import_module("gpflow")
    gc.freeze()


def warm_up(folder):
    """One job fills the caches of the libraries that it uses."""
    from pitchprior.experiment.study.layout import lay_out

    lay_out(folder)
    search = sys.path.copy()
    sys.path.insert(0, str(folder / "stages"))
    shutil.copy(folder.parent / "mlflow.db", folder)
    sys.argv = [str(folder / "stages/run.py"), "data=own", f"out_dir={folder / 'out'}"]
    sys.argv += [f"own.audio={folder.parent / 'a.wav'}", f"own.labels={folder.parent / 'a.csv'}"]
    with suppress(SystemExit), redirect_stdout(None), chdir(folder):
        runpy.run_path(sys.argv[0], run_name="__main__")
    sys.path[:] = search
    forget("glue")
    gc.freeze()


def forget(package):
    for name in [name for name in sys.modules if name.partition(".")[0] == package]:
        del sys.modules[name]


def run(client, folder, descriptors, arguments, directory, environment):
    os.setsid()
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    for number, descriptor in enumerate(descriptors):
        os.dup2(descriptor, number)

    def die_with_client():
        with suppress(OSError):
            client.recv(1)
        os.killpg(0, signal.SIGKILL)

    threading.Thread(target=die_with_client, daemon=True).start()
    os.chdir(directory)
    library = Path(directory, "pipeline/pitchprior")
    if library.is_dir() and not library.is_symlink():
        forget("pitchprior")
        sys.path.insert(1, str(library.parent))
        # Numba's symbols are a name and a count. The copy's must differ from the warm-up's.
        sys.modules["numba.core.bytecode"].FunctionIdentity._unique_ids = itertools.count(10**6)
    os.environ.clear()
    os.environ.update(environment)
    if arguments[1:3] == ["pitchprior", "reproduce"]:
        sys.executable = str(folder / "python")
    try:
        is_script = not arguments[0].startswith("-")
        sys.argv = arguments if is_script else arguments[1:]
        sys.path[0] = str(Path(arguments[0]).resolve().parent) if is_script else directory
        if is_script:
            runpy.run_path(str(Path(arguments[0]).absolute()), run_name="__main__")
        elif arguments[0] == "-m":
            runpy.run_module(arguments[1], run_name="__main__", alter_sys=True)
        else:
            exec(arguments[1], {})
    except SystemExit as stop:
        if not isinstance(stop.code, str):
            return stop.code or 0
        print(stop.code, file=sys.stderr)
        return 1
    except BaseException:
        traceback.print_exc()
        return 1
    finally:
        sys.stdout.flush()
        sys.stderr.flush()
    return 0


if __name__ == "__main__":
    serve(Path(sys.argv[1]))
