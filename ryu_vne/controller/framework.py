"""Ryu where it is installed, else os-ken, its maintained continuation. RYU_VNE_FRAMEWORK forces one."""

import os
import sys
import warnings
from importlib import import_module
from importlib.metadata import version
from importlib.util import find_spec
from typing import Any

from ryu_vne.model import InputError


def _choose() -> str:
    # Under a manager, the app must be built on the framework that is loading it.
    for package in ("ryu", "os_ken"):
        if f"{package}.base.app_manager" in sys.modules:
            return package
    wanted = os.environ.get("RYU_VNE_FRAMEWORK", "").replace("-", "_")
    if wanted and (wanted not in ("ryu", "os_ken") or not find_spec(wanted)):
        raise InputError(f"RYU_VNE_FRAMEWORK must be ryu or os-ken, and installed; it is {wanted}")
    return wanted or ("ryu" if find_spec("ryu") else "os_ken")


_PACKAGE = _choose()


def _load(module: str) -> Any:
    # Deprecation notices from Ryu and eventlet are nothing an operator can act on.
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return import_module(module.format(_PACKAGE))


# We look no name up on the hub, and eventlet's own resolver is a tenth of the time that a start takes.
os.environ.setdefault("EVENTLET_NO_GREENDNS", "yes")
eventlet = _load("eventlet")
tpool = _load("eventlet.tpool")
wsgi = _load("eventlet.wsgi")
green_ssl = _load("eventlet.green.ssl")
green_socket = _load("eventlet.green.socket")

# Ryu 4.34 imports this name, which eventlet has dropped; only its unused WebSocket support needs it.
if not hasattr(wsgi, "ALREADY_HANDLED"):
    wsgi.ALREADY_HANDLED = object()
os.environ["OSKEN_HUB_TYPE"] = "eventlet"

app_manager = _load("{}.base.app_manager")
conf = _load("{}.cfg").CONF
connections = _load("{}.controller.controller")
handler = _load("{}.controller.handler")
ofp_event = _load("{}.controller.ofp_event")
ofp_handler = _load("{}.controller.ofp_handler")
ofp = _load("{}.ofproto.ofproto_v1_3")
parser = _load("{}.ofproto.ofproto_v1_3_parser")
packet = _load("{}.lib.packet.packet")
lldp = _load("{}.lib.packet.lldp")

App: Any = app_manager.RyuApp if _PACKAGE == "ryu" else app_manager.OSKenApp
NAME = f"{'Ryu' if _PACKAGE == 'ryu' else 'os-ken'} {version(_PACKAGE)}"
