"""The few structures and requests of the kernel's mode-setting interface that a page flip needs."""

from ctypes import Structure, c_char, c_uint16, c_uint32, c_uint64, sizeof
from typing import Any

CONNECTOR_DPI = 17
PAGE_FLIP_EVENT = 1


def _fields(kind: Any, names: str) -> list[tuple[str, Any]]:
    return [(name, kind) for name in names.split()]


class ModeInfo(Structure):
    """drm_mode_modeinfo."""

    _fields_ = (
        ("clock", c_uint32),
        *_fields(c_uint16, "hdisplay hsync_start hsync_end htotal hskew"),
        *_fields(c_uint16, "vdisplay vsync_start vsync_end vtotal vscan"),
        *_fields(c_uint32, "vrefresh flags type"),
        ("name", c_char * 32),
    )


class CardRes(Structure):
    """drm_mode_card_res."""

    _fields_ = (
        *_fields(c_uint64, "fb_id_ptr crtc_id_ptr connector_id_ptr encoder_id_ptr"),
        *_fields(c_uint32, "count_fbs count_crtcs count_connectors count_encoders"),
        *_fields(c_uint32, "min_width max_width min_height max_height"),
    )


class GetConnector(Structure):
    """drm_mode_get_connector."""

    _fields_ = (
        *_fields(c_uint64, "encoders_ptr modes_ptr props_ptr prop_values_ptr"),
        *_fields(c_uint32, "count_modes count_props count_encoders encoder_id connector_id"),
        *_fields(c_uint32, "connector_type connector_type_id connection mm_width mm_height subpixel pad"),
    )


class GetEncoder(Structure):
    """drm_mode_get_encoder."""

    _fields_ = _fields(c_uint32, "encoder_id encoder_type crtc_id possible_crtcs possible_clones")


class Crtc(Structure):
    """drm_mode_crtc."""

    _fields_ = (
        ("set_connectors_ptr", c_uint64),
        *_fields(c_uint32, "count_connectors crtc_id fb_id x y gamma_size mode_valid"),
        ("mode", ModeInfo),
    )


class CreateDumb(Structure):
    """drm_mode_create_dumb."""

    _fields_ = (*_fields(c_uint32, "height width bpp flags handle pitch"), ("size", c_uint64))


class MapDumb(Structure):
    """drm_mode_map_dumb."""

    _fields_ = (*_fields(c_uint32, "handle pad"), ("offset", c_uint64))


class FbCmd(Structure):
    """drm_mode_fb_cmd."""

    _fields_ = _fields(c_uint32, "fb_id width height pitch bpp depth handle")


class PageFlip(Structure):
    """drm_mode_crtc_page_flip."""

    _fields_ = (*_fields(c_uint32, "crtc_id fb_id flags reserved"), ("user_data", c_uint64))


class EventVblank(Structure):
    """drm_event_vblank."""

    _fields_ = (
        *_fields(c_uint32, "type length"),
        ("user_data", c_uint64),
        *_fields(c_uint32, "tv_sec tv_usec sequence crtc_id"),
    )


_NUMBERS: dict[type[Structure], int] = {
    CardRes: 0xA0,
    Crtc: 0xA2,  # to set it
    GetEncoder: 0xA6,
    GetConnector: 0xA7,
    FbCmd: 0xAE,  # to add one
    PageFlip: 0xB0,
    CreateDumb: 0xB2,
    MapDumb: 0xB3,
}
# The ioctl that takes each structure: read and write, its size, the letter of the DRM family, its number.
REQUESTS = {kind: 3 << 30 | sizeof(kind) << 16 | ord("d") << 8 | number for kind, number in _NUMBERS.items()}
