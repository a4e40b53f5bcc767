"""Forwards loopback connections, and delays every byte. It needs no help from the kernel.

Usage: relay.py MILLISECONDS FROM_PORT:TO_PORT...
"""

import asyncio
import contextlib
import functools
import sys

HOST = "127.0.0.1"
CHUNKS_IN_FLIGHT_MAX = 4096
CHUNK_BYTES = 1 << 16


async def carry(source: asyncio.StreamReader, sink: asyncio.StreamWriter, delay: float) -> None:
    """One direction of a connection."""
    clock = asyncio.get_running_loop().time
    in_flight: asyncio.Queue[tuple[float, bytes]] = asyncio.Queue(CHUNKS_IN_FLIGHT_MAX)

    async def receive() -> None:
        with contextlib.suppress(ConnectionError):
            while chunk := await source.read(CHUNK_BYTES):
                await in_flight.put((clock() + delay, chunk))
        await in_flight.put((clock() + delay, b""))

    receiving = asyncio.create_task(receive())
    with contextlib.closing(sink), contextlib.suppress(ConnectionError):
        while True:
            due, chunk = await in_flight.get()
            await asyncio.sleep(due - clock())
            if not chunk:
                break
            sink.write(chunk)
            await sink.drain()
    receiving.cancel()


async def forward(
    port: int, delay: float, reader: asyncio.StreamReader, writer: asyncio.StreamWriter
) -> None:
    with contextlib.closing(writer), contextlib.suppress(ConnectionError):
        far_reader, far_writer = await asyncio.open_connection(HOST, port)
        await asyncio.gather(carry(reader, far_writer, delay), carry(far_reader, writer, delay))


async def serve(milliseconds: str, *routes: str) -> None:
    for route in routes:
        near, far = map(int, route.split(":"))
        handler = functools.partial(forward, far, float(milliseconds) / 1000)
        await asyncio.start_server(handler, HOST, near)
    print("relaying", flush=True)
    await asyncio.Event().wait()


if __name__ == "__main__":
    asyncio.run(serve(*sys.argv[1:]))
