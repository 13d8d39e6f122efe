"""Averages the sensor's noisy readings into one temperature a second."""

from statistics import mean

import api

api.manifest("Smoother", "1.0.0")

READINGS_PER_AVERAGE = 4
readings: list[float] = []


@api.on("reading")
def collect(_name: str, payload: str) -> None:
    readings.append(float(payload))
    if len(readings) == READINGS_PER_AVERAGE:
        average = f"{mean(readings):.1f}"
        readings.clear()
        api.info(f"{average} °C")
        api.send("temperature", average)
