"""Typesets pages whose tilt is known. Pictures are grey or BGR arrays."""

import cv2
import numpy as np
from PIL import Image, ImageDraw, ImageFont

WIDTH, HEIGHT = 2480, 3508  # A4 at 300 DPI
SCRIPTS = {"latin": "eeeaaoiinnttsrhldcumpgfyb", "greek": "ααεεοοιινττσρηλκπμυγδφ", "hebrew": "אבגדהווחיילמנעקרשת", "arabic": "االلممننييوبترسعدكق"}


def typeset(chance, script="latin", columns=1, lines=200, photo=None):
    """Each column starts at a height of its own, so that their lines do not match."""
    page, size = Image.new("L", (WIDTH, HEIGHT), 255), int(chance.integers(34, 50))
    font = ImageFont.truetype("DejaVuSerif.ttf" if script in ("latin", "greek") else "DejaVuSans.ttf", size)
    draw, room = ImageDraw.Draw(page), (WIDTH - 400 + 60) // columns - 60
    for left in range(200, WIDTH - 300, room + 60):
        for top in list(range(250 + int(chance.integers(8)), HEIGHT - 300, size * 4 // 3))[:lines]:
            words = ["".join(chance.choice(list(SCRIPTS[script]), chance.integers(2, 9))) for _ in range(22 // columns)]
            while font.getlength(" ".join(words)) > room:
                words.pop()
            draw.text((left, top), " ".join(words), 0, font)
    page = np.array(page)
    if photo is not None:
        page[900:2300, 500:2000] = cv2.resize(photo, (1500, 1400), interpolation=cv2.INTER_CUBIC)
    return page


def tilted(picture, degrees, corners=255, expand=False):
    """Turned clockwise."""
    height, width = picture.shape[:2]
    matrix = cv2.getRotationMatrix2D((width / 2, height / 2), -degrees, 1)
    size = np.ceil(abs(matrix[:, :2]) @ (width, height)).astype(int) if expand else np.array((width, height))
    matrix[:, 2] += (size - (width, height)) / 2
    return cv2.warpAffine(picture, matrix, tuple(map(int, size)), flags=cv2.INTER_CUBIC, borderValue=[corners] * 3)


def as_scanned(page, chance, quality=60):
    grain = cv2.randn(np.zeros(page.shape, np.float32), 0, 5)
    light = np.outer(np.linspace(1, chance.uniform(0.55, 0.9), page.shape[0]), np.linspace(0.8, 1, page.shape[1]))
    scan = np.clip((30 + 0.85 * cv2.GaussianBlur(page, (0, 0), 0.9)) * light + grain, 0, 255).astype(np.uint8)
    return cv2.imdecode(cv2.imencode(".jpg", scan, [cv2.IMWRITE_JPEG_QUALITY, quality])[1], cv2.IMREAD_GRAYSCALE)


def in_one_bit(page):
    return np.where(page > 127, 255, 0).astype(np.uint8)


def with_borders(page):
    page[:90], page[-40:], page[:, :130], page[:, -20:] = 15, 15, 15, 15
    return page


def pages(photo):
    """Each as its kind, its tilt and its pixels. Every kind comes at a slight tilt and at two larger ones."""
    chance = np.random.default_rng(1)
    kinds = {
        "plain": (typeset(chance), lambda page: page),
        "one-bit": (typeset(chance, "greek"), in_one_bit),
        "two-columns": (typeset(chance, "hebrew", 2), lambda page: as_scanned(page, chance)),
        "three-columns": (typeset(chance, "latin", 3), in_one_bit),
        "picture": (typeset(chance, "arabic", 2, photo=photo), lambda page: as_scanned(page, chance, 30)),
        "borders": (typeset(chance, lines=5), lambda page: with_borders(as_scanned(page, chance))),
        "light-on-dark": (typeset(chance), lambda page: 255 - as_scanned(page, chance)),
        "sideways": (np.rot90(typeset(chance)).copy(), in_one_bit),
    }
    for kind, (page, finish) in kinds.items():
        for degrees in (chance.uniform(0.1, 0.3), chance.uniform(-3, 3), chance.uniform(-19, 19)):
            yield kind, degrees, finish(tilted(page, degrees))
