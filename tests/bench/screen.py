"""Watches a window start on a virtual screen, from outside the program."""

import contextlib
import os
import struct
import subprocess
import tempfile
import time

import numpy as np

WIDTH, HEIGHT = 1920, 1080
WATCHED_SECONDS = 2


@contextlib.contextmanager
def virtual_screen():
    """Gives a display's name, and its pixels as they change."""
    with tempfile.TemporaryDirectory() as folder:
        command = ["Xvfb", "-displayfd", "1", "-noreset", "-fbdir", folder, "-screen", "0", f"{WIDTH}x{HEIGHT}x24"]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
            try:
                display = ":" + server.stdout.readline().strip()
                # An XWD file: a header that begins with its length, a table of colours, and the pixels.
                file = np.memmap(f"{folder}/Xvfb_screen0", mode="r")
                header = struct.unpack(">20I", file[:80].tobytes())
                yield display, file[header[0] + 12 * header[19] :][: 4 * WIDTH * HEIGHT].reshape(HEIGHT, WIDTH, 4)
            finally:
                server.terminate()


def start_seconds(screen, *command):
    """How long it takes until the window shows anything, until it shows its picture, and until that is sharp."""
    display, pixels = screen
    middle = pixels[300:560:4, 450:850:4, :3]
    while middle.any():
        time.sleep(0.01)
    with tempfile.TemporaryDirectory() as home:
        # Settings are fresh each time. The driver's cache of shaders is kept, as it is on a desktop.
        own = {name: home for name in ("XDG_CONFIG_HOME", "XDG_DATA_HOME", "XDG_STATE_HOME")}
        seen = []
        start = time.perf_counter()
        with subprocess.Popen(command, env={**os.environ, **own, "DISPLAY": display, "WAYLAND_DISPLAY": ""}) as program:
            while time.perf_counter() - start < WATCHED_SECONDS:
                seen.append((time.perf_counter() - start, middle.astype(np.int16)))
                time.sleep(0.003)
            program.kill()
    last = seen[-1][1]
    stages = (np.any, lambda look: np.abs(look - last).mean() < 12, lambda look: np.array_equal(look, last))
    return [next(seconds for seconds, look in seen if has_come(look)) for has_come in stages]
