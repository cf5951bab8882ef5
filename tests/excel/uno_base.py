"""What the parts of the LibreOffice engine share."""

HUNDREDTHS_MM_PER_POINT = 2540 / 72


class Counted:
    """Each use of a public member stands for a call into Excel."""

    calls = 0

    def __getattribute__(self, name):
        Counted.calls += not name.startswith("_")
        return object.__getattribute__(self, name)

    def __setattr__(self, name, value):
        if not name.startswith("_") and name != "options":
            assert hasattr(type(self), name), f"the engine has no {name}"
            Counted.calls += 1
        object.__setattr__(self, name, value)


class Collection(Counted):
    def __init__(self, items):
        self._items = items

    def __iter__(self):
        return iter(self._items)

    def __len__(self):
        return len(self._items)

    def __call__(self, key):
        if isinstance(key, int):
            return self._items[key - 1]
        return {item.name.casefold(): item for item in self._items}[key.casefold()]
