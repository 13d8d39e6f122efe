import os

import api

HEARS = api.config("hears", "beat.*")
fates: list[str] = []


@api.on("doom.pythonChild" if HEARS == "beat.rare" else "doom.python")
def doom(_name: str, fate: str) -> None:
    fates.append(fate)


@api.on(HEARS)
def hear() -> None:
    if "crash" in fates:
        os._exit(1)
    while fates:
        pass
