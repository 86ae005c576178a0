"""Runs sep2 on one end of a virtual cable and asks for it from the other. It prints what it saw as JSON.

Start it as: unshare --map-root-user --net two_hosts.py SEP2 FOLDER. It touches only network namespaces of its own.
"""

import json
import socket
import struct
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from zeroconf import DNSIncoming, DNSOutgoing, DNSQuestion, Zeroconf, const

SEP2, FOLDER = sys.argv[1], Path(sys.argv[2])
PATIENCE_SECONDS = 60
MDNS_PORT = 5353
EVERY_PROTOCOL = 3
SERVICE = "_smartenergy._tcp"
LFDI, SFDI = "3E4F45AB31EDFE5B67E343E5E4562E31984E23E5", "167261211391"


def run(*command: str) -> str:
    done = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE_SECONDS)
    if done.returncode != 0:
        sys.exit(f"{command} failed: {done.stderr}")
    return done.stdout


def configure(inside: list[str], interface: str, host: int) -> None:
    for words in (
        "link set dev lo up",
        f"link set dev {interface} addrgenmode none",
        f"address add 192.0.2.{host}/24 dev {interface}",
        f"address add fd00::{host}/64 dev {interface} nodad",
        f"link set dev {interface} up",
    ):
        run(*inside, "ip", *words.split())


@contextmanager
def started(*command: str) -> Iterator["subprocess.Popen[str]"]:
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    ) as process:
        try:
            yield process
        finally:
            process.terminate()


def wait_for(process: "subprocess.Popen[str]", text: str) -> None:
    assert process.stdout
    lines = []
    for line in process.stdout:
        if text in line:
            return
        lines.append(line)
    sys.exit(f"'{text}' never came: {''.join(lines)}")


@contextmanager
def server() -> Iterator[None]:
    """The server waits in a namespace of its own until its end of the cable is there."""
    serve = [SEP2, "serve", "--data", f"{FOLDER}/data", "--Devices:Listen=[::]:8443"]
    serve += ["--Devices:Redirect:Listen=[::]:8080", "--Discovery:Interfaces:0=far", "--Discovery:Name=north"]
    with started("unshare", "--net", "sh", "-c", 'echo apart; read -r go; exec "$@"', "sh", *serve) as process:
        wait_for(process, "apart")
        inside = ["nsenter", f"--target={process.pid}", "--net"]
        run("ip", "link", "add", "name", "near", "type", "veth", "peer", "name", "far", "netns", str(process.pid))
        configure([], "near", 2)
        configure(inside, "far", 1)
        assert process.stdin
        print(file=process.stdin, flush=True)
        wait_for(process, "answering DNS-SD")
        run(*inside, SEP2, "device", "add", "pv", f"lfdi={LFDI}", "--data", f"{FOLDER}/data")
        yield


def ask(group: str, name: str, wants_unicast: bool) -> None:
    """Sends one question from port 5353, as a full querier does, and waits for its answer."""
    family = socket.AF_INET6 if ":" in group else socket.AF_INET
    index = socket.if_nametoindex("near")
    with socket.socket(family, socket.SOCK_DGRAM) as udp:
        udp.settimeout(PATIENCE_SECONDS)
        udp.bind(("", MDNS_PORT))
        address = socket.inet_pton(family, group)
        if family == socket.AF_INET6:
            udp.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_JOIN_GROUP, address + struct.pack("I", index))
            udp.setsockopt(socket.IPPROTO_IPV6, socket.IPV6_MULTICAST_IF, index)
        else:
            udp.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, address + socket.inet_aton("192.0.2.2"))
            udp.setsockopt(socket.IPPROTO_IP, socket.IP_MULTICAST_IF, socket.inet_aton("192.0.2.2"))
        query = DNSOutgoing(const._FLAGS_QR_QUERY)
        query.add_question(DNSQuestion(name, const._TYPE_PTR, const._CLASS_IN | (const._CLASS_UNIQUE * wants_unicast)))
        udp.sendto(query.packets()[0], (group, MDNS_PORT))
        while [record.name for record in DNSIncoming(udp.recv(9000)).answers][:1] != [name]:
            pass


def write_capture(tap: socket.socket) -> None:
    tap.setblocking(False)
    with (FOLDER / "cable.pcap").open("wb") as capture:
        capture.write(struct.pack("IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, 1))
        try:
            while frame := tap.recv(65535):
                capture.write(struct.pack("IIII", 0, 0, len(frame), len(frame)) + frame)
        except BlockingIOError:
            pass


def with_zeroconf() -> dict[str, object]:
    zeroconf = Zeroconf(interfaces=["192.0.2.2"])
    try:
        info = zeroconf.get_service_info(f"{SERVICE}.local.", f"sep2-north.{SERVICE}.local.", PATIENCE_SECONDS * 1000)
    finally:
        zeroconf.close()
    assert info
    text = " ".join(f"{key.decode()}={value.decode()}" for key, value in info.properties.items())
    return {"host": info.server, "port": info.port, "addresses": sorted(info.parsed_addresses()), "text": text}


def through_a_zone() -> object:
    """NSD serves the printed records, and our client looks them up there."""
    (FOLDER / "zone").write_text(
        "example.org. 60 IN SOA ns.example.org. a.example.org. 1 60 60 60 60\nder.example.org. 60 IN A 192.0.2.1\n"
        + run(SEP2, "dns-records", "--domain", "example.org", "--host", "der.example.org", "--port", "443")
    )
    (FOLDER / "nsd.conf").write_text(
        f"""server:
            ip-address: 127.0.0.1@5300
            username: ""
            zonesdir: "{FOLDER}"
            database: ""
            pidfile: ""
            xfrdfile: ""
            zonelistfile: "{FOLDER}/zones"
        remote-control:
            control-enable: no
        zone:
            name: example.org
            zonefile: zone
        """
    )
    with started("/usr/sbin/nsd", "-d", "-c", f"{FOLDER}/nsd.conf") as nsd:
        wait_for(nsd, "nsd started")
        return discover("--dns-server", "127.0.0.1:5300", "--domain", "example.org", "--subtype", "tm", "--seconds", "60")


def discover(*options: str) -> object:
    return json.loads(run(SEP2, "client", "discover", "--json", *options))


def main() -> None:
    if [name for _, name in socket.if_nameindex() if run("ip", "-brief", "address", "show", "up", "dev", name)]:
        sys.exit("This runs only in a fresh network namespace.")

    with socket.socket(socket.AF_PACKET, socket.SOCK_RAW, socket.htons(EVERY_PROTOCOL)) as tap:
        with server():
            ask("ff05::fb", f"{SERVICE}.site.", wants_unicast=False)
            ask("ff05::fb", f"{SERVICE}.site.", wants_unicast=True)
            ask("ff05::fb", f"tm._sub.{SERVICE}.site.", wants_unicast=False)
            ask("239.255.255.251", f"derp._sub.{SERVICE}.site.", wants_unicast=False)
            ask("239.255.255.251", f"edev-{SFDI}._sub.{SERVICE}.site.", wants_unicast=True)
            ask("ff02::fb", f"mup._sub.{SERVICE}.local.", wants_unicast=False)
            seen = {"zeroconf": with_zeroconf(), "multicast": discover("--interface", "near", "--seconds", "3")}
            seen["zone"] = through_a_zone()
        write_capture(tap)
    print(json.dumps(seen))


main()
