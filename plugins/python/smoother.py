"""Averages the sensor's noisy readings into a steadier temperature."""

from statistics import mean

import api

api.manifest("Smoother", "1.0.0")

READINGS_PER_AVERAGE = int(api.config("readings", "4"))
readings: list[float] = []


@api.on("reading")
def collect(_name: str, reading: float) -> None:
    readings.append(reading)
    if len(readings) == READINGS_PER_AVERAGE:
        average = round(mean(readings), 1)
        readings.clear()
        api.info(f"{average} °C")
        api.send("temperature", average)
