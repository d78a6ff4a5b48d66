"""A user's image, made into a PNG or JPEG that every format shows alike."""

import warnings
from io import BytesIO

from PIL import Image, ImageOps, UnidentifiedImageError

from thrustline._base.errors import InputError

from .blocks import Picture
from .drawing import WIDTH
from .printers.engines import TypesettingError, typst_pages

_FORMATS = ("PNG", "JPEG", "GIF", "BMP", "TIFF", "WEBP")
_ROOM = (WIDTH, 540.0)  # in points; a caption still fits on the page
_DPI = 300  # finer than this is not kept
_SCREEN_DPI = 96


def picture_of(data: bytes) -> Picture:
    """Upright, in sRGB, at its own size if that fits the page, and without its metadata."""
    if b"%PDF-" in data[:1024]:
        return _drawn(data, "pdf")
    try:
        with warnings.catch_warnings(action="ignore"):  # of its size, or of faulty metadata
            return _of_pixels(Image.open(BytesIO(data), formats=_FORMATS))
    except UnidentifiedImageError:
        if b"<svg" in data:
            return _drawn(data, "svg")
        raise InputError("this is not an image in PNG, JPEG, SVG or PDF") from None
    except Image.DecompressionBombError:
        raise InputError("the image has too many pixels; save it smaller") from None
    except Exception as error:  # Pillow's decoders raise errors of many kinds
        raise InputError(f"the image is damaged: {error}") from None


def _of_pixels(image: Image.Image) -> Picture:
    if image.format == "TIFF" and getattr(image, "n_frames", 1) > 1:
        raise InputError(_SEVERAL_PAGES)
    photograph = image.format in ("JPEG", "MPO", "WEBP") and not image.has_transparency_data
    stated = float(image.info.get("dpi", [0])[0])
    dpi = stated if _SCREEN_DPI < stated <= 2400 else _SCREEN_DPI
    image = _in_srgb(ImageOps.exif_transpose(image))
    scale = min(72 / dpi, *(room / side for room, side in zip(_ROOM, image.size, strict=True)))
    width, height = (max(side * scale, 1.0) for side in image.size)
    image.thumbnail((round(_ROOM[0] * _DPI / 72), round(_ROOM[1] * _DPI / 72)))
    image.info.clear()
    file, ending = BytesIO(), "jpeg" if photograph else "png"
    image.save(file, ending, quality=92, subsampling=0)
    return Picture(file.getvalue(), ending, width, height)


def _in_srgb(image: Image.Image) -> Image.Image:
    profile = image.info.get("icc_profile")
    if image.mode.startswith("I"):  # of 16 bits, which `convert` would clip to white
        image = image.convert("I").point(lambda level: level / 257).convert("L")
    if image.mode != "CMYK":
        image = image.convert("RGBA" if image.has_transparency_data else "RGB")
    if profile:
        from PIL import ImageCms

        try:
            mode, srgb = image.mode.replace("CMYK", "RGB"), ImageCms.createProfile("sRGB")
            own = ImageCms.ImageCmsProfile(BytesIO(profile))
            return ImageCms.profileToProfile(image, own, srgb, outputMode=mode) or image
        except (OSError, ImageCms.PyCMSError):
            pass  # a profile for greys, or a faulty one: the plain conversion is close
    return image.convert("RGB") if image.mode == "CMYK" else image


_SEVERAL_PAGES = "the file has several pages; save the one to show by itself"
# Enlarged or reduced to the room, so that a small logo is sharp and a large plan is not huge.
_VECTOR_PAGE = """#set page(width: auto, height: auto, margin: 0pt, fill: none)
#context {{
  let size = measure(image("image.{kind}", page: {page}))
  let times = calc.min({0}pt / size.width, {1}pt / size.height)
  image("image.{kind}", page: {page}, width: size.width * times, height: size.height * times)
}}"""


def _drawn(data: bytes, kind: str) -> Picture:
    """Word and browsers would each draw a PDF or SVG their own way, or not at all."""

    def drawn(page: int, dpi: int) -> bytes:
        source = _VECTOR_PAGE.format(*_ROOM, kind=kind, page=page)
        return typst_pages(source, "png", {f"image.{kind}": data}, dpi)[0]

    def has(page: int) -> bool:
        try:
            return bool(drawn(page, 1))
        except TypesettingError:
            return False

    try:
        png = drawn(1, _DPI)
    except TypesettingError as error:
        raise InputError(f"the {kind.upper()} cannot be drawn: {error.cause}") from None
    if kind == "pdf" and has(2):
        raise InputError(_SEVERAL_PAGES)
    width, height = (side * 72 / _DPI for side in Image.open(BytesIO(png)).size)
    return Picture(png, "png", width, height)
