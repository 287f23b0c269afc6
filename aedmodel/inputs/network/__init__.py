"""Street networks, from OpenStreetMap or from any file of lines."""

from aedmodel.inputs.network.network import MODE_BITS, Network
from aedmodel.inputs.network.read import read_network

__all__ = ["MODE_BITS", "Network", "read_network"]
