"""Anything that can paint itself, as an image, a PNG file or an SVG file."""

import re
from pathlib import Path
from typing import NamedTuple, Protocol
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from PySide6.QtCore import QBuffer, QPoint, QRect, QSize
from PySide6.QtGui import QColor, QImage, QImageWriter, QPainter
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QWidget

from gsomviewer.app.widgets.theme import appearance
from gsomviewer.app.widgets.view import View
from solver.files import replacing

_SVG = "http://www.w3.org/2000/svg"
_NUMBER = r"-?[\d.]+(?:e[-+]?\d+)?"
_POINT = re.compile(f"({_NUMBER}),({_NUMBER})")
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")  # Qt copies these from names


class Paint(Protocol):
    """Draws a picture. `vector` asks for shapes instead of pixels."""

    def __call__(self, painter: QPainter, *, vector: bool) -> None: ...


class Picture(NamedTuple):
    """A size, and a way to draw at that size."""

    size: QSize
    paint: Paint

    def image(self, ratio: float = 1.0) -> QImage:
        """Draw into an image, with `ratio` image pixels per logical pixel."""
        image = QImage(self.size * ratio, QImage.Format.Format_RGB32)
        image.setDevicePixelRatio(ratio)
        with QPainter(image) as painter:
            self._paint(painter, vector=False)
        image.setDevicePixelRatio(1.0)
        return image

    def write_png(self, path: Path, ratio: float = 1.0) -> None:
        buffer = QBuffer()
        QImageWriter(buffer, b"png").write(self.image(ratio))
        _write(path, bytes(buffer.data().data()))

    def write_svg(self, path: Path) -> None:
        buffer = QBuffer()
        generator = QSvgGenerator()  # as SVG 1.1 it would clip, but it clips the wrong things
        generator.setOutputDevice(buffer)
        generator.setSize(self.size)
        generator.setViewBox(QRect(QPoint(), self.size))
        # Type is sized in points, so it fits its boxes only at the resolution it was laid out at.
        generator.setResolution(QImage(1, 1, QImage.Format.Format_RGB32).logicalDpiX())
        generator.setTitle("gsomviewer")
        generator.setDescription("")
        with QPainter(generator) as painter:
            self._paint(painter, vector=True)
        _write(path, _portable_svg(bytes(buffer.data().data())))

    def _paint(self, painter: QPainter, *, vector: bool) -> None:
        painter.fillRect(QRect(QPoint(), self.size), QColor(appearance().theme.surface))
        self.paint(painter, vector=vector)


def picture_of(widget: QWidget) -> Picture:
    if isinstance(widget, View):
        return Picture(widget.size(), widget.paint_into)
    return Picture(widget.size(), lambda painter, *, vector: widget.render(painter, QPoint()))


def _write(path: Path, data: bytes) -> None:
    """Write the bytes. Qt could, but does not say why when it fails."""
    with replacing(path) as scratch:
        scratch.write_bytes(data)


def _portable_svg(svg: bytes) -> bytes:
    """Make Qt's SVG look the same in every program.

    A plot's curves are drawn in the units of their axes, with a pen marked as not scaling. Many
    programs ignore that mark and smear the line, so such shapes are rewritten in the page's units.
    """
    root = ElementTree.fromstring(_NOT_XML.sub("", svg.decode()))
    for group in root.iter(f"{{{_SVG}}}g"):
        # A gradient is laid out in the group's units, so its shapes must stay in them.
        has_gradient = group.get("fill", "").startswith("url")
        if "transform" in group.attrib and not has_gradient and any(map(_can_unscale, group)):
            transform = group.attrib.pop("transform")
            for shape in group:
                if _can_unscale(shape):
                    _unscale(shape, transform)
                else:
                    shape.set("transform", transform)
    ElementTree.register_namespace("", _SVG)
    ElementTree.register_namespace("xlink", "http://www.w3.org/1999/xlink")
    return ElementTree.tostring(root, encoding="utf-8", xml_declaration=True)


def _can_unscale(shape: Element) -> bool:
    is_simple = shape.tag.endswith(("path", "polyline", "rect"))
    return is_simple and shape.get("vector-effect") == "non-scaling-stroke"


def _unscale(shape: Element, matrix: str) -> None:
    a, b, c, d, e, f = map(float, re.findall(_NUMBER, matrix))

    def on_page(point: re.Match[str]) -> str:
        x, y = map(float, point.groups())
        return f"{a * x + c * y + e:.2f},{b * x + d * y + f:.2f}"

    if shape.tag.endswith("rect"):
        x, y, width, height = (float(shape.attrib.pop(k)) for k in ("x", "y", "width", "height"))
        shape.tag = f"{{{_SVG}}}path"
        shape.set("d", f"M{x},{y} L{x + width},{y} L{x + width},{y + height} L{x},{y + height} Z")
    key = "d" if "d" in shape.attrib else "points"
    shape.set(key, _POINT.sub(on_page, shape.attrib[key]))
    del shape.attrib["vector-effect"]
