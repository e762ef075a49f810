"""How well a rotation keeps pixel art, beside the core of RotSprite. Pictures are BGRA arrays."""

import cv2
import numpy as np

SIDE, ANGLES = 48, (10, 22.5, 30, 45, -70)
CLEAR, INK = (0, 0, 0, 0), (0, 0, 0, 255)


def on_canvas(picture):
    margin = (SIDE - len(picture)) // 2
    picture = picture * (picture[..., 3:] > 0)
    return cv2.copyMakeBorder(picture, *[margin] * 4, cv2.BORDER_CONSTANT, value=CLEAR)


def sampled(picture, degrees, side):
    """The nearest pixel of the turned picture, at each centre of a square grid."""
    matrix = cv2.getRotationMatrix2D((0, 0), degrees, len(picture) / side)[:, :2]
    centres = np.dstack(np.meshgrid(*[np.arange(side) + 0.5 - side / 2] * 2))
    x, y = np.floor(centres @ matrix.T + len(picture) / 2).astype(int).clip(0, len(picture) - 1).transpose(2, 0, 1)
    return picture[y, x]


def rotsprite(picture, degrees):
    """Three rounds of Scale2x, and then the nearest pixel."""
    codes = np.ascontiguousarray(picture).view(np.uint32)[..., 0]
    for _ in range(3):
        north, south, west, east = (np.roll(codes, by, axis) for axis in (0, 1) for by in (1, -1))
        on_a_slope = (north != south) & (west != east)
        doubled = codes.repeat(2, 0).repeat(2, 1)
        for row, column, one, other in ((0, 0, north, west), (0, 1, north, east), (1, 0, south, west), (1, 1, south, east)):
            np.copyto(doubled[row::2, column::2], one, where=on_a_slope & (one == other))
        codes = doubled
    return sampled(codes[..., None].view(np.uint8), degrees, SIDE)


def lines():
    """Ten straight lines and ten rings, one pixel wide, from a fixed seed."""
    chance = np.random.default_rng(1)
    for _ in range(10):
        line, ring = np.zeros((2, 32, 32, 4), np.uint8)
        start, end = chance.integers(2, 30, 2).tolist()
        yield on_canvas(cv2.line(line, (2, start), (29, end), INK))
        y, x = (np.mgrid[:32, :32] - 15.5) / chance.uniform(8, 14, (2, 1, 1))
        ring[open_sides(np.hypot(x, y) <= 1) > 0] = INK
        yield on_canvas(ring)


def open_sides(solid):
    """For each solid pixel, how many of its sides face a clear one."""
    return solid * sum(~np.roll(solid, by, axis) for axis in (0, 1) for by in (1, -1))


def pieces(picture):
    solid = (picture[..., 3] > 0).astype(np.uint8)
    return cv2.connectedComponents(solid, connectivity=8)[0], cv2.connectedComponents(1 - solid, connectivity=4)[0]


def measures(turn, sprites):
    """Gaps, spurs and broken lines in percent, the lines' ink after over before, and the blurred error."""
    gaps, spurs, broken, ink, errors = [], [], [], [], []
    for degrees in ANGLES:
        for sprite in map(on_canvas, sprites):
            result = turn(sprite, degrees)
            sides = open_sides(result[..., 3] > 0)
            gaps.extend((result[sides > 0] != INK).any(axis=1))
            spurs.extend(sides[sides > 0] >= 3)
            true = cv2.resize(sampled(sprite, degrees, 4 * SIDE).astype(np.float32), (SIDE, SIDE), interpolation=cv2.INTER_AREA)
            errors.append(np.sqrt(np.mean(cv2.GaussianBlur(result - true, (9, 9), 1) ** 2)))
        for line in lines():
            result = turn(line, degrees)
            broken.append(pieces(result) != pieces(line))
            ink.append(np.count_nonzero(result[..., 3]) / np.count_nonzero(line[..., 3]))
    return [f"{np.mean(flags):.1%}" for flags in (gaps, spurs, broken)] + [f"{np.mean(ink):.2f}", f"{np.mean(errors):.2f}"]
