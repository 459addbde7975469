"""Tables 3.4 to 3.6 of the thesis. A printed result is text, so that it keeps its digits."""

RECORD_YEARS = 20

AIC = {
    "geometric": "246 274 282 291 299 304 312 324 338 339 340 341",
    "poisson": "∞ " * 12,
    "normal": "240 267 273 283 291 294 297 308 315 315 315 315",
    "lognormal": "173 200 207 214 222 228 237 248 263 265 266 267",
    "exponential": "266 294 302 311 319 324 332 344 358 359 360 361",
}
LOGNORMAL_FIT = {
    "mean": "66.82 154.01 237.46 320.22 392.29 493.24 631.44 867.83 1299.84 1507.19 1618.09 1692.56",
    "sd": "44.49 93.36 128.83 170.66 192.62 219.71 246.65 284.38 425.95 481.03 510.81 534.32",
    "chi_square": "4.378 1.536 4.025 4.389 7.643 7.151 4.123 3.992 7.205 10.478 8.278 11.244",
}
TARGETS = {
    "none": [0.0] * 12,
    "small": [11.05, 33.34, 29.91, 23.38, 23.07, 30.52, 22.15, 30, 20, 15.41, 19.07, 8.45],
    "medium": [38.95, 60.25, 56.68, 53.07, 47.57, 65.86, 80.05, 133.2, 226.01, 111.76, 65.02, 41.48],
    "large": [66.85, 87.15, 83.45, 82.76, 72.07, 101.2, 137.95, 236.4, 432.01, 208.1, 110.96, 74.51],
}
COST_CAPACITIES, COSTS = [450.0, 675.0, 950.0, 1300.0], [445.0, 468.5, 510.0, 557.5]
# The last cost that gives the thesis's own line, where its table prints 557.5.
SLIPPED_COST = 558.5

# Section 3.2.2. The text gives the high storage, and the caption of Figure 3.3 another.
LOW_STORAGE, CAPTION_STORAGE, HIGH_STORAGE = 191.15, 609.02, 669.0
RELIABILITY = {"flood": 0.8, "target": 0.8, "firm_energy": 0.9, "carryover": 0.95}
# Section 5.3.5, the only place that names the dam and contract of a dynamic programme.
OPERATION = {"capacity": 2000.0, "firm_energy": 4000.0}
