import api


@api.on("greet")
def greet(name: str, payload: str) -> None:
    api.info(f"hello, {payload}")


api.info("PLUGIN_NAME has started; try: send greet world")
