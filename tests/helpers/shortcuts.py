"""Quicker ways to the same results in the libraries, which are most of a miniature run."""

import copy
import hashlib
import os
import pickle
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import yaml


def hasten_hydra():
    """A composition copies thousands of nodes, and parses the same texts again."""
    from omegaconf import _utils, base, grammar_parser

    def copied(metadata, _memo):  # its other fields are types, keys and truth values
        twin = object.__new__(type(metadata))
        vars(twin).update(vars(metadata), flags=dict(metadata.flags))
        twin.resolver_cache = metadata.resolver_cache.copy()
        return twin

    base.Metadata.__deepcopy__ = copied
    base.parse = _utils.parse = cache(grammar_parser.parse)
    _utils.get_type_hints = cache(_utils.get_type_hints)


def share_compositions(folder):
    """A config that any process has composed from the very same inputs is read from `folder`.

    The stage `imports` composes each stage's config at every `dvc repro`.
    """
    from hydra._internal.config_loader_impl import ConfigLoaderImpl
    from hydra.core.config_store import ConfigStore

    compose = ConfigLoaderImpl._load_configuration_impl

    def shared(loader, config_name, overrides, run_mode, **options):
        sources = [Path(each.path) for each in loader.get_sources() if each.scheme() == "file"]
        files = [(f, f.read_bytes()) for each in sources for f in sorted(each.rglob("*.yaml"))]
        inputs = [config_name, overrides, run_mode, files, ConfigStore.instance().repo, Path.cwd()]
        file = folder / hashlib.sha256(ascii(inputs).encode()).hexdigest()
        if not file.exists():
            composed = compose(loader, config_name, overrides, run_mode, **options)
            (scratch := file.with_suffix(f".{os.getpid()}")).write_bytes(pickle.dumps(composed))
            scratch.replace(file)
        return pickle.loads(file.read_bytes())

    ConfigLoaderImpl._load_configuration_impl = shared


def hasten_dvc():
    """It parses params.yaml six times for each stage, and rewrites its lock with comments kept."""
    from dvc import dvcfile
    from ruamel.yaml import YAML

    load, parsed = YAML.load, {}

    def remembered(reader, text):
        if reader.typ != ["safe"] or not isinstance(text, str | bytes):
            return load(reader, text)
        if text not in parsed:
            parsed[text] = load(reader, text)
        return copy.deepcopy(parsed[text])

    @contextmanager
    def modified(path, fs):
        file = Path(path)
        data = yaml.load(file.read_bytes(), yaml.CSafeLoader) if file.exists() else None
        yield (data := data or {})
        file.write_text(yaml.dump(data, Dumper=PlainDumper, sort_keys=False))

    YAML.load, dvcfile.modify_yaml = remembered, modified


class PlainDumper(yaml.CSafeDumper):
    def ignore_aliases(self, data):
        return True


PlainDumper.add_multi_representer(dict, PlainDumper.represent_dict)


def as_draft(savefig):
    """Small, and without its axes or its layout. The tests of the commands draw in full."""

    def draft(figure, *arguments, **options):
        figure.set_layout_engine(None)
        for axes in figure.axes:
            axes.set_axis_off()
        savefig(figure, *arguments, **options | {"dpi": 30})

    return draft
