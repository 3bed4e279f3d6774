"""Frames of pixels to an MP4 or GIF file, through the ffmpeg of the "video" extra."""

import subprocess
import tempfile
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from solver.errors import InputError
from solver.extras import require
from solver.files import replacing
from solver.progress import Progress

# A GIF counts time in hundredths of a second, so its rate should divide 100.
FRAME_RATES = {".mp4": 30, ".gif": 20}

_PALETTE_SAMPLES = 12
# What slide programs and browsers all play, with its colours marked so that none has to guess.
_MP4 = (
    *("-vf", "scale=out_color_matrix=bt709,format=yuv420p", "-colorspace", "bt709"),
    *("-color_primaries", "bt709", "-color_trc", "iec61966-2-1"),
    *("-c:v", "libx264", "-preset", "veryfast", "-crf", "18", "-movflags", "+faststart"),
    *("-f", "mp4"),
)
_GIF = ("-lavfi", "paletteuse=dither=none:diff_mode=rectangle", "-f", "gif")


class VideoSpec(NamedTuple):
    """A film's size, length and rate, and the source of its frames."""

    width: int
    height: int
    frames: int
    per_second: int
    pixels: Callable[[int], bytes]  # of a frame by its index, as 0xffRRGGBB words


def find_ffmpeg() -> str:
    try:
        return require("imageio_ffmpeg", "video", "Writing MP4 or GIF").get_ffmpeg_exe()
    except RuntimeError as error:
        raise InputError(f"Writing MP4 or GIF needs ffmpeg. {error}") from error


def encode(video: VideoSpec, path: Path, progress: Progress) -> None:
    """Write an MP4 or GIF, by the suffix. Any old file stays until the end."""
    doing = f"Writing {path.name}"

    def frames(indices: Sequence[int], start: float, end: float) -> Iterable[bytes]:
        for done, index in enumerate(indices):
            progress(start + (end - start) * done / len(indices), doing)
            yield video.pixels(index)

    every = range(video.frames)
    with replacing(path) as scratch, tempfile.TemporaryDirectory() as folder:
        if path.suffix.lower() == ".mp4":
            _run(video, frames(every, 0.0, 1.0), _MP4, scratch)
        else:
            # Choosing colours from every frame would hold the whole film in memory.
            palette = Path(folder) / "palette.png"
            samples = every[:: max(video.frames // _PALETTE_SAMPLES, 1)]
            _run(video, frames(samples, 0.0, 0.1), ("-vf", "palettegen", "-update", "1"), palette)
            _run(video, frames(every, 0.1, 1.0), ("-i", f"file:{palette}", *_GIF), scratch)
        progress(1.0, doing)


def _run(video: VideoSpec, frames: Iterable[bytes], options: Sequence[str], output: Path) -> None:
    command = [
        *(find_ffmpeg(), "-y", "-loglevel", "error", "-f", "rawvideo", "-pix_fmt", "rgb32"),
        *("-s", f"{video.width}x{video.height}", "-r", str(video.per_second), "-i", "pipe:"),
        *options,
        f"file:{output}",
    ]
    no_console = getattr(subprocess, "CREATE_NO_WINDOW", 0)
    with tempfile.TemporaryFile() as log:
        process = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=log, stderr=log, creationflags=no_console
        )
        assert process.stdin
        try:
            with suppress(OSError):  # ffmpeg has stopped, and its log says why
                process.stdin.writelines(frames)
        except BaseException:
            process.kill()
            raise
        finally:
            process.communicate()
        if process.returncode:
            log.seek(0)
            said = log.read().decode(errors="replace").strip().splitlines()
            raise OSError(f"ffmpeg failed: {said[0] if said else process.returncode}")
