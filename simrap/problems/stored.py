"""A problem's calls in results.sqlite, each under a digest of the model, the point and the seed."""

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib.metadata import version
from pathlib import Path

from simrap.core.errors import StudyError
from simrap.core.model_digest import fingerprint
from simrap.core.store import Record, Store, digest, open_store
from simrap.problems.calls import Call, Model


def _fingerprint(model: Model, choices: Sequence[object]) -> str:
    if (found := fingerprint(model.function, choices)) is None:
        raise StudyError(
            "the model refers to a value that cannot be pickled, such as a generator, so simrap could not tell whether "
            "stored runs are still its own; make that value inside the function, or leave out `out`"
        )
    return found


class StoredCalls:
    def __init__(self, store: Store, model_digest: str, choices: Sequence[object]) -> None:
        self._store, self._model, self._version = store, model_digest, version("simrap")
        self._numbers = {id(choice): number for number, choice in enumerate(choices)}

    def _point(self, call: Call) -> dict[str, object]:
        """A choice that JSON cannot hold goes by its number. The model's digest holds its content."""
        return {
            name: value if isinstance(value, str | int | float | None) else [self._numbers[id(value)]]
            for name, value in call.point.items()
        }

    def _key(self, call: Call) -> str:
        return digest(self._model, self._point(call), call.seed.entropy, call.seed.path)

    def responses(self, call: Call) -> dict[str, float] | None:
        result, _ = self._store.outcome(self._key(call)) or (None, None)
        return json.loads(result) if result else None

    def add(self, finished: Sequence[tuple[Call, dict[str, float]]], seconds: float) -> None:
        self._store.add(
            Record(
                key=self._key(call),
                study=self._model,
                changes=json.dumps(self._point(call)),
                task="call",
                options=json.dumps({"stream": call.seed.path}),
                seed=str(call.seed.entropy),
                simrap=self._version,
                seconds=seconds / len(finished),
                result=json.dumps(responses),
                error=None,
            )
            for call, responses in finished
        )


@contextmanager
def stored_calls(folder: Path, model: Model, choices: Sequence[object]) -> Iterator[StoredCalls]:
    """A model may change what it refers to as it runs, such as a counter. It is still the same model afterwards."""
    with open_store(folder) as store:
        now = _fingerprint(model, choices)
        first = json.loads(store.content_of(now, json.dumps({"model": now})))["model"]
        try:
            yield StoredCalls(store, first, choices)
        finally:
            if afterwards := fingerprint(model.function, choices):
                store.content_of(afterwards, json.dumps({"model": first}))
