"""The paper's airline examples.

Monthly airline passengers in thousands, 1949 to 1960: Series G of Box and Jenkins (1976).
"""

import pandas as pd

PASSENGERS = (
    112, 118, 132, 129, 121, 135, 148, 148, 136, 119, 104, 118,
    115, 126, 141, 135, 125, 149, 170, 170, 158, 133, 114, 140,
    145, 150, 178, 163, 172, 178, 199, 199, 184, 162, 146, 166,
    171, 180, 193, 181, 183, 218, 230, 242, 209, 191, 172, 194,
    196, 196, 236, 235, 229, 243, 264, 272, 237, 211, 180, 201,
    204, 188, 235, 227, 234, 264, 302, 293, 259, 229, 203, 229,
    242, 233, 267, 269, 270, 315, 364, 347, 312, 274, 237, 278,
    284, 277, 317, 313, 318, 374, 413, 405, 355, 306, 271, 306,
    315, 301, 356, 348, 355, 422, 465, 467, 404, 347, 305, 336,
    340, 318, 362, 348, 363, 435, 491, 505, 404, 359, 310, 337,
    360, 342, 406, 396, 420, 472, 548, 559, 463, 407, 362, 405,
    417, 391, 419, 461, 472, 535, 622, 606, 508, 461, 390, 432,
)  # fmt: skip

# What the paper adds to the series: first month, last month (both from 1) and amount.
ADDITIONS = {
    "airline": [],
    "airline contamination 1": [(50, 55, -300), (122, 127, 300), (130, 134, -400)],
    "airline contamination 2": [(45, 45, -800), (67, 67, -600), (68, 69, 800), (68, 144, 1300)],
    "airline contamination 3": [(50, 55, -300), (68, 144, -700), (70, 75, 300), (90, 90, 300)],
    "airline two shifts": [(1, 30, -100), (100, 144, 200)],
}


def airline_examples() -> dict[str, pd.Series]:
    months = pd.period_range("1949-01", periods=len(PASSENGERS), freq="M", name="month")
    examples = {title: pd.Series(PASSENGERS, months, name="passengers") for title in ADDITIONS}
    for title, additions in ADDITIONS.items():
        for first, last, amount in additions:
            examples[title].iloc[first - 1 : last] += amount
    return examples
