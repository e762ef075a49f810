"""Typesets pages whose tilt is known. Pictures are grey or BGR arrays.

    pages.py PATH_TO_SHEARPAINT      scores the program on the awkward kinds
"""

import json
import subprocess
import sys
import tempfile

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


def words_on(draw, chance, box, size, lines=1000):
    """Fills a box, given by its left, top, right and bottom, with lines of print."""
    left, top, right, bottom = box
    font = ImageFont.truetype("DejaVuSerif.ttf", size)
    for y in list(range(top, bottom - size, size * 4 // 3))[:lines]:
        letters = chance.choice(list(SCRIPTS["latin"] + "     "), int((right - left) / size / 0.56))
        draw.text((left, y), "".join(letters), 0, font)


def printed(chance, width, height, size, lines=1000):
    page = Image.new("L", (width, height), 255)
    words_on(ImageDraw.Draw(page), chance, (width // 10, height // 10, width * 9 // 10, height * 9 // 10), size, lines)
    return np.array(page)


def plate(chance, texture):
    """A large picture of busy texture, with one line of caption."""
    page, (width, height) = Image.new("L", (1240, 1754), 255), chance.integers((700, 700), (1050, 1350))
    left, size = (1240 - width) // 2, int(chance.integers(16, 30))
    page.paste(Image.fromarray(cv2.resize(texture, (width, height), interpolation=cv2.INTER_CUBIC)), (left, 150))
    words_on(ImageDraw.Draw(page), chance, (left, 190 + height, left + int(chance.integers(350, width)), 1754), size, 1)
    return np.array(page)


def receipt(chance):
    """Mostly barcode."""
    page = Image.new("L", (580, 1100), 255)
    draw, x, narrow, bottom = ImageDraw.Draw(page), 60, int(chance.integers(2, 7)), int(chance.integers(450, 950))
    words_on(draw, chance, (60, 80, 520, 200), 20, int(chance.integers(1, 4)))
    while x < 500:
        bar, gap = narrow * chance.integers(1, 5, 2)
        draw.rectangle((x, 220, x + bar - 1, bottom), 0)
        x += bar + gap
    return np.array(page)


def with_ragged_border(page, chance):
    """The dark rim that a scanner leaves, torn at a scale of its own, on two to four sides."""
    depth, tooth = chance.uniform(10, 70), int(chance.choice([1, 3, 10, 40, 150]))
    for side in chance.permutation(4)[: chance.integers(2, 5)]:
        view = np.rot90(page, side)
        reach = cv2.resize(chance.uniform(0.2, 1, (1, view.shape[1] // tooth)), (view.shape[1], 1)) * depth
        view[np.arange(view.shape[0])[:, None] < reach] = 15
    return page


def spread(chance, left, right):
    """Two pages, each at a tilt of its own, with the fold's shadow between them."""
    size = int(chance.integers(14, 26))
    both = np.hstack([tilted(printed(chance, 1000, 1400, size, int(chance.integers(15, 70))), lean) for lean in (left, right)])
    return (both * (1 - 0.7 * np.exp(-(((np.arange(2000) - 1000) / 18) ** 2)))).astype(np.uint8)


def on_table(page, chance, degrees):
    """Small in the middle of a dark table that has a grain of its own."""
    height, width = (np.array(page.shape) * chance.uniform(1.3, 2.2)).astype(int)
    grain = cv2.resize(chance.normal(0, 1, (height // 4, 8)), (width, height), interpolation=cv2.INTER_CUBIC)
    table = tilted(chance.uniform(25, 80) + chance.uniform(2, 12) * grain, chance.uniform(-30, 30), 50)
    top, left = (height - page.shape[0]) // 2, (width - page.shape[1]) // 2
    sheet, cover = np.zeros((2, height, width))
    sheet[top : top + page.shape[0], left : left + page.shape[1]] = 0.85 * page
    cover[top : top + page.shape[0], left : left + page.shape[1]] = 1
    return np.clip(tilted(sheet, degrees, 0) + table * (1 - tilted(cover, degrees, 0)), 0, 255).astype(np.uint8)


def curled(page, chance):
    """Its lines bow, up at the top and down at the bottom, and more towards one side. The middle one stays level."""
    y, x = np.mgrid[: page.shape[0], : page.shape[1]].astype(np.float32)
    bow = chance.uniform(20, 70) * (x / page.shape[1]) ** chance.uniform(2, 4) * (2 * y / page.shape[0] - 1)
    return cv2.remap(page, x, (y + bow).astype(np.float32), cv2.INTER_CUBIC, borderValue=255)


def awkward_pages(textures, each=12):
    """The kinds that trouble such tools, each as its kind, its tilt and its pixels. A blank page's tilt is None."""
    chance = np.random.default_rng(2)
    for index in range(each):
        degrees, apart = chance.uniform(-12, 12), chance.uniform(0.5, 2.5) * chance.choice([-1, 1])
        finish = (lambda page: page, lambda page: as_scanned(page, chance))[index % 2]
        small_page = printed(chance, 800, 1100, int(chance.integers(11, 22)))
        yield "plate", degrees, finish(tilted(plate(chance, textures[index % len(textures)]), degrees))
        yield "barcode", degrees, finish(tilted(receipt(chance), degrees, expand=True))
        yield "blank", None, finish(with_ragged_border(np.full((1754, 1240), 250, np.uint8), chance))
        yield "ragged", degrees, finish(with_ragged_border(tilted(printed(chance, 1240, 1754, 22, 1 + index % 4), degrees), chance))
        yield "spread", degrees / 3, finish(spread(chance, degrees / 3 - apart, degrees / 3 + apart))
        yield "table", degrees, finish(on_table(small_page, chance, degrees))
        yield "curled", degrees, finish(tilted(curled(small_page, chance), degrees, expand=True))
        if index % 3 == 0:
            yield "tiny-print", degrees, finish(tilted(printed(chance, 4960, 7016, 8, (1000, 12, 60, 200)[index // 3 % 4]), degrees))


def busy_textures():
    """Something like grass, and a brick wall whose courses are not level."""
    chance = np.random.default_rng(3)
    grass = cv2.GaussianBlur(chance.normal(0, 1, (512, 512)), (0, 0), 0.8, sigmaY=2)
    y, x = np.mgrid[:600, :600]
    brick = np.where((y % 22 < 3) | ((x + 25 * (y // 22)) % 50 < 3), 190, 100) + chance.normal(0, 6, y.shape)
    return [np.clip(texture, 0, 255).astype(np.uint8) for texture in (120 + 40 * grass / grass.std(), tilted(brick, 1.2)[44:-44, 44:-44])]


def score(program):
    """Any answer for a blank page is wrong, and counts as 90°."""
    errors = {}
    grass, brick = busy_textures()
    with tempfile.TemporaryDirectory() as folder:
        for kind, degrees, page in awkward_pages([grass, grass, brick]):
            cv2.imwrite(path := f"{folder}/page.bmp", page)
            turn = json.loads(subprocess.check_output([program, "straighten", path, "--json"]))["angle"]
            errors.setdefault(kind, []).append(None if turn is None else 90 if degrees is None else abs(turn + degrees))
    for kind, all_errors in errors.items():
        answers = [error for error in all_errors if error is not None]
        figures = f", median error {np.median(answers):.3f}°, worst {max(answers):.3f}°" if answers else ""
        print(f"{kind}: {len(answers)} of {len(all_errors)} answered{figures}")


if __name__ == "__main__":
    score(sys.argv[1]) if len(sys.argv) == 2 else sys.exit(__doc__)
