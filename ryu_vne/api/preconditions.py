"""If-Match and If-None-Match on a network, as in RFC 9110."""

from ryu_vne.api.call import Call
from ryu_vne.api.parameters import IF_MATCH, IF_NONE_MATCH
from ryu_vne.api.problems import Problem
from ryu_vne.model.network import Network
from ryu_vne.service.views.versions import etag


def check_preconditions(call: Call, network: Network | None) -> None:
    """Raises a 412 unless `network`, which is None if there is none, is as the caller believes it to be."""
    expected, unwanted = call[IF_MATCH], call.parameters.get(IF_NONE_MATCH.name)
    if expected is not None and network is None:
        raise Problem(412, f"there is no network named {call.name} any more; nothing was changed")
    if expected is not None and network and not _names(expected, network):
        raise Problem(412, f"network {call.name} has changed since you read it; read it again, and redo your change")
    if unwanted is not None and network and _names(unwanted, network):
        raise Problem(412, f"there is already a network named {call.name}; nothing was changed")


def _names(header: str, network: Network) -> bool:
    # Shells and people lose the quotes.
    tags = {tag.strip().strip('"') for tag in header.split(",")}
    return header.strip() == "*" or etag(network).strip('"') in tags
