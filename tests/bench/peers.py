"""Measures shearpaint beside its peers in one run. Start it through tests/bench/run."""

import ctypes
import json
import math
import mmap
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
import timeit
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import cv2
import numpy as np

import pages
import screen
import sprites

PROGRAM = str(Path(sys.argv[1]).resolve())
PHOTOS, SPRITES, SCANS = (
    sorted(path for path in Path(sys.argv[2], folder).resolve().iterdir() if cv2.haveImageReader(str(path)))
    for folder in ("photos", "sprites", "scans")
)
ROUNDS = 9


def run(*command):
    """Returns a process's seconds and its standard error."""
    start = time.perf_counter()
    done = subprocess.run(command, check=True, capture_output=True, text=True)
    return time.perf_counter() - start, done.stderr


def rotate(source, target, angle, *options):
    return run(PROGRAM, "rotate", source, target, "--angle", str(angle), *options)


def transform_seconds(source, method):
    _, timings = rotate(source, "out.png", 30, "--method", method, "--timings")
    return float(re.search(r"transform ([\d.]+) ms", timings)[1]) / 1000


def warp(picture, angle, flags, expand):
    height, width = picture.shape[:2]
    matrix = cv2.getRotationMatrix2D(((width - 1) / 2, (height - 1) / 2), -angle, 1)
    size = np.ceil(abs(matrix[:, :2]) @ (width, height)).astype(int) if expand else np.array((width, height))
    matrix[:, 2] += (size - (width, height)) / 2
    return cv2.warpAffine(picture, matrix, tuple(map(int, size)), flags=flags)


def warp_seconds(picture, flags):
    """The best of three in a row, so that OpenCV is not charged for memory that has gone cold."""
    return min(timeit.repeat(lambda: warp(picture, 30, flags, expand=True), number=1, repeat=3))


def copy_seconds(picture, advice):
    """Copies a picture into fresh memory on every core. `advice` asks the system for pages of one size."""
    cores = os.cpu_count()
    with ThreadPoolExecutor(cores) as threads:
        start = time.perf_counter()
        memory = mmap.mmap(-1, picture.nbytes, mmap.MAP_PRIVATE)
        memory.madvise(advice)
        copy = np.frombuffer(memory, np.uint8).reshape(picture.shape)
        list(threads.map(np.copyto, np.array_split(copy, cores), np.array_split(picture, cores)))
        return time.perf_counter() - start


def rounds_of(*measures, rounds=ROUNDS):
    """The times of each, measured in turn so that all meet the same noise. The first round only warms up."""
    return list(zip(*[[measure() for measure in measures] for _ in range(rounds + 1)][1:]))


def in_turns(ours, theirs, rounds=ROUNDS):
    """The median of each."""
    return [statistics.median(times) for times in rounds_of(ours, theirs, rounds=rounds)]


def with_spread(times):
    """The median, and then the least and the greatest."""
    return f"{1000 * statistics.median(times):.0f} ms ({1000 * min(times):.0f}–{1000 * max(times):.0f})"


def ratio(ours, theirs):
    return f"{statistics.median(ours) / statistics.median(theirs):.2f}"


def psnr(one, other):
    """Over the colour channels, in a centred disc of radius 0.4 times the shorter side."""
    height, width = one.shape[:2]
    y, x = np.mgrid[:height, :width]
    disc = np.hypot(x - (width - 1) / 2, y - (height - 1) / 2) <= 0.4 * min(width, height)
    return 10 * math.log10(255**2 / np.mean((one[disc][:, :3].astype(float) - other[disc][:, :3]) ** 2))


def turned_by_both(picture, angle, turns):
    cv2.imwrite("turning.png", picture)
    for _ in range(turns):
        rotate("turning.png", "turning.png", angle, "--canvas", "keep")
        picture = warp(picture, angle, cv2.INTER_LANCZOS4, expand=False)
    return cv2.imread("turning.png"), picture


def table(*columns):
    print("\n| " + " | ".join(columns) + " |\n|" + "---|" * len(columns))


def row(*cells):
    print("| " + " | ".join(cells) + " |", flush=True)


def sharpness():
    table("15 turns of 24°", "`smooth`", "OpenCV Lanczos4", "Gain")
    scores = {}
    for path in PHOTOS:
        photo = cv2.imread(str(path))
        scores[path.name] = [psnr(photo, result) for result in turned_by_both(photo, 24, 15)]
    scores["Mean"] = np.mean(list(scores.values()), axis=0)
    for name, (ours, theirs) in scores.items():
        row(name, f"{ours:.2f} dB", f"{theirs:.2f} dB", f"{ours - theirs:+.2f} dB")


def accuracy():
    table("One turn of a wave, at its worst", "`smooth`", "OpenCV Lanczos4")
    y, x = np.mgrid[:256, :256] - 127.5
    for cycles in (0.02, 0.1, 0.25, 0.4):

        def wave(degrees):
            along = x * math.cos(math.radians(degrees)) + y * math.sin(math.radians(degrees))
            return np.dstack([127.5 + 100 * np.cos(math.tau * cycles * along)] * 3)

        scores = [
            [psnr(wave(lean + angle), result) for result in turned_by_both(wave(lean).round().astype(np.uint8), angle, 1)]
            for angle in (10, 30, 45)
            for lean in range(5, 180, 20)
        ]
        row(f"{cycles} cycles a pixel", *(f"{score:.1f} dB" for score in np.min(scores, axis=0)))


def pixel_art():
    table("Pixel art", "Gaps", "Spurs", "Lines broken", "Their ink", "Blurred error")

    def ours(method):
        def turn(picture, degrees):
            cv2.imwrite("art.png", picture)
            rotate("art.png", "art.png", degrees, "--method", method, "--canvas", "keep")
            return sprites.on_canvas(with_alpha("art.png"))

        return turn

    for name, turn in (("`pixel`", ours("pixel")), ("RotSprite's core", sprites.rotsprite), ("`sprite`", ours("sprite"))):
        row(name, *sprites.measures(turn, [with_alpha(path) for path in SPRITES]))


def with_alpha(path):
    return cv2.cvtColor(cv2.imread(str(path), cv2.IMREAD_UNCHANGED), cv2.COLOR_BGR2BGRA)


def make_photo(name, width, height):
    """The first photo, enlarged, with a sensor's noise."""
    photo = cv2.resize(cv2.imread(str(PHOTOS[0])), (width, height), interpolation=cv2.INTER_CUBIC)
    photo = cv2.add(photo, cv2.randn(np.zeros(photo.shape, np.int8), (0, 0, 0), (2, 2, 2)), dtype=cv2.CV_8U)
    cv2.imwrite(name, photo, [cv2.IMWRITE_JPEG_QUALITY, 90] if name.endswith(".jpg") else [])
    return photo


def make_sheet(name):
    cv2.imwrite(name, np.tile(np.hstack([with_alpha(path) for path in SPRITES[:5]]), (94, 25, 1))[:3000, :4000])


def make_fax_page(page):
    """Writes page.tif, in one bit and Group 4."""
    cv2.imwrite("page.png", pages.in_one_bit(page))
    run("/usr/bin/convert", "page.png", "-compress", "Group4", "page.tif")


def transforms():
    table("4000×3000 by 30°", "Ours", "OpenCV's", "Its time", "Ratio", "Over a copy")
    photo = make_photo("photo.png", 4000, 3000)
    # Without noise and at a lower quality, most of its blocks are flat.
    cv2.imwrite("flat.jpg", cv2.resize(cv2.imread(str(PHOTOS[0])), (4000, 3000), interpolation=cv2.INTER_CUBIC), [cv2.IMWRITE_JPEG_QUALITY, 75])
    make_sheet("sheet.png")
    rgba = cv2.cvtColor(photo, cv2.COLOR_BGR2BGRA)
    result = warp(rgba, 30, cv2.INTER_NEAREST, expand=True)
    copies = {mmap.MADV_HUGEPAGE: [], mmap.MADV_NOHUGEPAGE: []}
    for what, source, method, peer, rounds in (
        ("`pixel`", "photo.png", "pixel", "INTER_NEAREST", 21),
        ("`paint`", "photo.png", "paint", "INTER_NEAREST", ROUNDS),
        ("`smooth`", "photo.png", "smooth", "INTER_LANCZOS4", ROUNDS),
        ("`smooth`, a JPEG with flat areas", "flat.jpg", "smooth", "INTER_LANCZOS4", 5),
        ("`sprite`, a sheet", "sheet.png", "sprite", "INTER_LANCZOS4", 3),
        ("`sprite`, the photo", "photo.png", "sprite", "INTER_LANCZOS4", 3),
    ):
        ours, theirs, huge, small = rounds_of(
            lambda: transform_seconds(source, method),
            lambda: warp_seconds(rgba, getattr(cv2, peer)),
            lambda: copy_seconds(result, mmap.MADV_HUGEPAGE),
            lambda: copy_seconds(result, mmap.MADV_NOHUGEPAGE),
            rounds=rounds,
        )
        copies[mmap.MADV_HUGEPAGE] += huge
        copies[mmap.MADV_NOHUGEPAGE] += small
        row(what, with_spread(ours), f"`{peer}`", with_spread(theirs), ratio(ours, theirs), ratio(ours, huge))
    row("A copy of the result, into pages of 2 MB", with_spread(copies[mmap.MADV_HUGEPAGE]), "", "", "", "")
    row("The same into pages of 4 kB", with_spread(copies[mmap.MADV_NOHUGEPAGE]), "", "", "", "")


def files():
    table("`smooth`, whole process", "Ours", "libvips bicubic", "Ratio", "File size ratio")
    make_photo("photo.jpg", 4000, 3000)
    make_photo("photo.png", 4000, 3000)
    tile = cv2.imread(str(PHOTOS[-1]))
    cv2.imwrite("tiled.png", np.tile(tile, (3000 // tile.shape[0] + 1, 4000 // tile.shape[1] + 1, 1))[:3000, :4000])
    for what, source, options in (
        ("JPEG to JPEG", "photo.jpg", "[Q=90]"),
        ("PNG to PNG", "photo.png", ""),
        ("PNG to PNG, a tiled photo", "tiled.png", ""),
    ):
        ours, theirs = rounds_of(
            lambda: rotate(source, f"ours-{source}", 30)[0],
            lambda: run("vips", "rotate", source, f"theirs-{source}{options}", "30", "--interpolate", "bicubic")[0],
        )
        sizes = os.path.getsize(f"ours-{source}") / os.path.getsize(f"theirs-{source}")
        row(what, with_spread(ours), with_spread(theirs), ratio(ours, theirs), f"{sizes:.2f}")


def lossless():
    table("4000×3000 JPEG by 90°, `--lossless`", "Ours", "`jpegtran -perfect`", "Ratio", "File size ratio")
    # 4000 is a whole number of 16 px units and 3000 is not, so only this way round do the blocks fit.
    make_photo("photo.jpg", 4000, 3000)
    for name, options in (("Standard tables", ()), ("Tuned tables", ("-optimize",)), ("Progressive", ("-progressive",))):
        run("jpegtran", *options, "-outfile", "given.jpg", "photo.jpg")
        ours, theirs = in_turns(
            lambda: run(PROGRAM, "apply", "given.jpg", "ours.jpg", "turn -90", "--lossless")[0],
            lambda: run("jpegtran", "-perfect", "-rotate", "270", "-copy", "all", "-outfile", "theirs.jpg", "given.jpg")[0],
        )
        sizes = os.path.getsize("ours.jpg") / os.path.getsize("theirs.jpg")
        row(name, f"{1000 * ours:.0f} ms", f"{1000 * theirs:.0f} ms", f"{ours / theirs:.2f}", f"{sizes:.2f}")


def memory():
    table("Peak memory over input + output", "No supersampling", "400%")
    make_photo("photo.png", 4000, 3000)

    def peak(*options):
        _, kilobytes = run("time", "-f", "%M", PROGRAM, "rotate", "photo.png", "out.png", "--angle", "30", *options)
        height, width = cv2.imread("out.png").shape[:2]
        return f"{int(kilobytes) * 1024 / (4 * (4000 * 3000 + width * height)):.2f}"

    for method in ("paint", "pixel", "smooth", "sprite"):
        finer = "" if method in ("smooth", "sprite") else peak("--method", method, "--supersample", "400")
        row(f"`{method}`", peak("--method", method), finer)


def scale():
    table("Transform", "120 megapixels", "12 megapixels", "Ratio")
    make_photo("large.jpg", 12649, 9487)
    make_photo("photo.jpg", 4000, 3000)
    for method in ("paint", "pixel", "smooth"):
        large, small = rounds_of(lambda: transform_seconds("large.jpg", method), lambda: transform_seconds("photo.jpg", method), rounds=5)
        row(f"`{method}`", with_spread(large), with_spread(small), ratio(large, small))


def start_up():
    table("From the program's start", "First frame", "With the picture", "With it sharp")
    make_photo("photo.jpg", 4000, 3000)
    make_photo("photo.png", 4000, 3000)
    make_fax_page(pages.typeset(np.random.default_rng(1)))
    run("tiffcp", *["page.tif"] * 500, "book.tif")
    subjects = {
        "No file": (),
        "A 12 MP JPEG": ("photo.jpg",),
        "A 12 MP PNG": ("photo.png",),
        "A scanned page, Group 4": ("page.tif",),
        "500 of them in one TIFF": ("book.tif",),
    }
    with screen.virtual_screen() as shown:
        for what, files in subjects.items():
            (starts,) = rounds_of(lambda: screen.start_seconds(shown, PROGRAM, *files), rounds=7)
            row(what, *map(with_spread, zip(*starts)))


def turn_found(name):
    printed = subprocess.run([PROGRAM, "straighten", name, "--json"], check=True, capture_output=True).stdout
    angle = json.loads(printed)["angle"]
    return math.nan if angle is None else angle


def turn_by_leptonica(name):
    """Its sweep and search over ±20°, on the page as its own adaptive threshold leaves it."""
    library, pointer, number = ctypes.CDLL("liblept.so.5"), ctypes.c_void_p, ctypes.c_float
    library.pixRead.restype = library.pixConvertTo1Adaptive.restype = pointer
    page = pointer(library.pixRead(name.encode()))
    bits, angle, confidence = pointer(library.pixConvertTo1Adaptive(page)), number(), number()
    library.pixFindSkewSweepAndSearch(bits, ctypes.byref(angle), ctypes.byref(confidence), 4, 2, number(20), number(1), number(0.01))
    for picture in (page, bits):
        library.pixDestroy(ctypes.byref(picture))
    return angle.value


def tilt():
    table("Error in degrees", "Ours, mean", "Ours, worst", "Leptonica, mean", "Leptonica, worst")

    def misses(picture, degrees):
        cv2.imwrite("page.png", picture)
        return [find("page.png") + degrees for find in (turn_found, turn_by_leptonica)]

    def report(name, errors):
        row(name, *(f"{figure(column):.3f}" for column in np.abs(errors).T for figure in (np.mean, np.max)))

    typeset = [(kind, misses(page, degrees)) for kind, degrees, page in pages.pages(cv2.imread(str(PHOTOS[0]), cv2.IMREAD_GRAYSCALE))]
    report("Typeset pages", [miss for kind, miss in typeset if kind != "sideways"])
    report("The same on their side", [miss for kind, miss in typeset if kind == "sideways"])
    chance, spreads = np.random.default_rng(1), []
    for scan in (cv2.imread(str(path)) for path in SCANS):
        found = np.array([misses(pages.tilted(scan, degrees, expand=True), degrees) for degrees in chance.uniform(-15, 15, 8)])
        spreads.extend(found - np.median(found, axis=0))
    report("Old scans, from each one's median", spreads)


def straightening():
    table("`straighten`, whole process", "Ours", "ImageMagick `-deskew 40%`", "Ratio", "File size, after over before")
    chance = np.random.default_rng(1)
    page = pages.tilted(pages.typeset(chance), 2.5)
    cv2.imwrite("page.jpg", pages.as_scanned(page, chance))
    make_fax_page(page)
    for name, kind in (("A4, grey JPEG", "jpg"), ("A4, Group 4", "tif")):
        ours, theirs = in_turns(
            lambda: run(PROGRAM, "straighten", f"page.{kind}", f"ours.{kind}")[0],
            lambda: run("/usr/bin/convert", f"page.{kind}", "-deskew", "40%", f"theirs.{kind}")[0],
            3,
        )
        growth = os.path.getsize(f"ours.{kind}") / os.path.getsize(f"page.{kind}")
        row(name, f"{1000 * ours:.0f} ms", f"{1000 * theirs:.0f} ms", f"{ours / theirs:.2f}", f"{growth:.2f}")

    table("`straighten --into`", "Time, 40 over 4", "Peak memory, 40 over 4")
    for count in (4, 40):
        os.mkdir(f"files{count}")
        for index in range(count):
            os.link("page.tif", f"files{count}/{index}.tif")
        run("tiffcp", *["page.tif"] * count, f"pages{count}.tif")
    for name, pattern in (("Files", "files{}"), ("Pages of one file", "pages{}.tif")):
        few, many = (run("time", "-f", "%M", PROGRAM, "straighten", pattern.format(count), "--into", "level") for count in (4, 40))
        row(name, f"{many[0] / few[0]:.1f}", f"{int(many[1].split()[-1]) / int(few[1].split()[-1]):.2f}")


with tempfile.TemporaryDirectory() as folder:
    os.chdir(folder)
    vips = subprocess.run(["vips", "--version"], check=True, capture_output=True, text=True).stdout.strip()
    print(f"OpenCV {cv2.__version__} on {cv2.getNumThreads()} threads, {vips}")
    for part in (sharpness, accuracy, pixel_art, transforms, files, lossless, memory, scale, start_up, tilt, straightening):
        if part.__name__ in sys.argv[3:] or not sys.argv[3:]:
            part()
