"""Checks that everything is in stock, and adds up price and weight."""

from __future__ import annotations

import asyncio
from collections import Counter
from typing import Any

import api


@api.hook("order")
async def price(order: dict[str, Any]) -> dict[str, Any]:
    counts: Counter[str] = Counter()
    for item in order["items"]:
        counts[item["sku"]] += item["count"]
    products = await asyncio.gather(*(api.call_async("db.product", sku) for sku in counts))
    for (sku, count), product in zip(counts.items(), products):
        if product is None or product["inStock"] < count:
            api.stop()
            return {**order, "refused": f"we do not have {count} of {sku}"}
        order["cents"] += count * product["cents"]
        order["grams"] += count * product["grams"]
    return order
