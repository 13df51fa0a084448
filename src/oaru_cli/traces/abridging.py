"""Parses a line of JSON without the stretches of its state that it has in common with the lines before.

Most of a full state never changes, and comparing text is far quicker than parsing it. Each such
stretch is cut out of the line, and comes back in the record as one `TextPassage`.
"""

import json
from collections.abc import Iterable
from json.encoder import encode_basestring, encode_basestring_ascii
from typing import Any

_BLOCK = 12
_MOST_BLOCKS = 64  # a block that is gone is looked for to the end of the line
_LEAST_ATOMS = 3 * _BLOCK
# A state is cut into blocks anew after this many lines. Cutting is wasted on a log in no steady order.
_LINES_AFTER_A_LOSS, _LINES_OTHERWISE = 4, 256
_MARK = "\0passage"
_MARK_TEXT = json.dumps(_MARK)


class _Block:
    """A few atoms in a row, which are given up together if one of them changes."""

    __slots__ = ("atoms", "opening", "text")

    def __init__(self, atoms: list[str], text: str) -> None:
        self.atoms, self.text = atoms, text
        self.opening = text[: len(atoms[0]) + 2]  # a short text is found sooner


class TextPassage:
    """Atoms that stand in a state's list as one item. The same object always stands for the same atoms."""

    __slots__ = ("blocks", "opening", "text")

    def __init__(self, blocks: list[_Block], comma: str) -> None:
        self.blocks = blocks
        self.text = comma.join([block.text for block in blocks])
        self.opening = blocks[0].opening


def in_full(items: Iterable[Any], besides: Iterable[Any] = ()) -> list[Any]:
    """The atoms, without the parts of passages that are also among the passages of `besides`."""
    shared = {block for item in besides if type(item) is TextPassage for block in item.blocks}
    atoms = []
    for item in items:
        if type(item) is TextPassage:
            for block in item.blocks:
                if block not in shared:
                    atoms += block.atoms
        else:
            atoms.append(item)
    return atoms


class Abridger:
    def __init__(self, decoder: json.JSONDecoder) -> None:
        self._decode = decoder.raw_decode
        self._passages: list[TextPassage] = []
        self._comma = ", "
        self._age = _LINES_OTHERWISE
        self._loose = 0  # the atoms that the last state had outside its passages

    def decode(self, line: str) -> tuple[Any, int]:
        """As `JSONDecoder.raw_decode` does."""
        record, end = (self._passages and '"state"' in line and self._abridged(line)) or self._decode(line)
        if type(record) is dict and type(state := record.get("state")) is list:
            self._age += 1
            if (loose := len(state)) >= _LEAST_ATOMS:
                is_loss = loose - self._loose >= _LEAST_ATOMS
                if self._age >= (_LINES_AFTER_A_LOSS if is_loss else _LINES_OTHERWISE):
                    self._cut(in_full(state), line)
                    state[:] = self._passages or state  # so that the next state differs from it by few blocks
            self._loose = loose
        return record, end

    def _abridged(self, line: str) -> tuple[Any, int] | None:
        """None if the passages are not items of the state, or the line is faulty. Parsing all of it will tell."""
        short = self._without_passages(line)
        if short is None:
            self._keep_shared(line)
            short = self._without_passages(line)
        if short is None:
            return None
        try:
            record, end = self._decode(short)
            state, at = record["state"], 0
            for passage in self._passages:
                at = state.index(_MARK, at)
                state[at] = passage
        except (ValueError, LookupError, TypeError, AttributeError):
            return None
        return record, end + len(line) - len(short)

    def _without_passages(self, line: str) -> str | None:
        pieces, end = [], 0
        for passage in self._passages:
            start = line.find(passage.opening, end)
            if start < 0 or not line.startswith(passage.text, start):
                return None
            pieces.append(line[end:start])
            end = start + len(passage.text)
        pieces.append(line[end:])
        return _MARK_TEXT.join(pieces)

    def _keep_shared(self, line: str) -> None:
        """Narrow the passages to the blocks that this line still has."""
        kept, end = [], 0
        for passage in self._passages:
            runs: list[list[_Block]] = []
            for block in passage.blocks:
                if runs and line.startswith(self._comma + block.text, end):
                    runs[-1].append(block)
                    end += len(self._comma) + len(block.text)
                elif (start := line.find(block.opening, end)) >= 0 and line.startswith(block.text, start):
                    runs.append([block])
                    end = start + len(block.text)
            kept += [passage] if runs == [passage.blocks] else [TextPassage(run, self._comma) for run in runs]
        self._passages = kept

    def _cut(self, atoms: list[Any], line: str) -> None:
        self._age, self._passages = 0, []
        self._comma = ", " if '", "' in line else ","
        try:
            texts = list(map(encode_basestring_ascii if line.isascii() else encode_basestring, atoms))
        except TypeError:
            return
        size = max(_BLOCK, len(atoms) // _MOST_BLOCKS)
        spans = [slice(at, at + size) for at in range(0, len(atoms), size)]
        self._passages = [TextPassage([_Block(atoms[s], self._comma.join(texts[s])) for s in spans], self._comma)]
