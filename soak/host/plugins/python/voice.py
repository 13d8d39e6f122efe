import api


@api.on(api.config("cue", ""))
def speak(_name: str, number: int) -> None:
    api.send("beat" if number % 1001 else "beat.rare", number)
