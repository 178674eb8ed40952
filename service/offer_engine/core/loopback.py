"""Whether a host is this machine alone."""

from ipaddress import ip_address


def is_loopback(host: str) -> bool:
    """An IPv6 address may stand in brackets, as in a URL."""
    try:
        return ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return host == "localhost"
