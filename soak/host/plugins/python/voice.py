import api


@api.on(api.config("cue", ""))
def speak(_name: str, text: str) -> None:
    number = int(text)
    api.send("beat.rare" if number % 1001 == 0 else "beat" if number % 7 else "beat.some", text)
