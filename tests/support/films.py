"""Reading exported pictures and films back."""

import imageio_ffmpeg
import numpy as np
from PySide6.QtGui import QImage, QPainter
from PySide6.QtSvg import QSvgRenderer


def pixels_of(image):
    """Rows of red, green and blue."""
    image = image.convertToFormat(QImage.Format.Format_RGBX8888)
    shape = image.height(), image.width(), 4
    return np.frombuffer(image.constBits(), np.uint8).reshape(shape)[..., :3].astype(int)


def read_picture(path):
    if path.suffix != ".svg":
        return pixels_of(QImage(str(path)))
    renderer = QSvgRenderer(str(path))
    assert renderer.isValid()
    image = QImage(renderer.viewBox().size(), QImage.Format.Format_RGB32)
    image.fill(0)
    with QPainter(image) as painter:
        renderer.render(painter)
    return pixels_of(image)


def read_film(path):
    """Its frames, and how many it plays in a second."""
    reader = imageio_ffmpeg.read_frames(str(path))
    facts = next(reader)
    shape = (*facts["size"][::-1], 3)
    frames = [np.frombuffer(frame, np.uint8).reshape(shape).astype(int) for frame in reader]
    return frames, facts["fps"]


def share_unlike(one, other):
    """The share of pixels that plainly differ."""
    return (np.abs(one - other).max(axis=2) > 40).mean()


def blurred(picture, size):
    """The mean of each square of pixels, in which thin lines and text no longer flicker."""
    rows, columns = (side // size for side in picture.shape[:2])
    return (
        picture[: rows * size, : columns * size].reshape(rows, size, columns, size, 3).mean((1, 3))
    )
