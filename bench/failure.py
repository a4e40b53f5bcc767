"""The three ways in which measuring stops short."""


class Failure(Exception):
    """A run went wrong. It is recorded, and the rest goes on."""


class Skip(Exception):
    """This machine cannot run an experiment."""


class BadInput(Exception):
    """An option or a file is wrong, so nothing is measured."""
