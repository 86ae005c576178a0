using System.Diagnostics;
using System.Globalization;

namespace Sep2.Testing;

/// <summary>A Modbus server that we did not write, on loopback. Skips the test where it is not installed.</summary>
internal sealed class Pymodbus(Process server) : IDisposable
{
    // It prints its port, and ends by itself should the test not end it.
    private const string Script = """
        import asyncio, sys
        from pymodbus.datastore import ModbusSequentialDataBlock, ModbusServerContext, ModbusSlaveContext
        from pymodbus.framer.rtu_framer import ModbusRtuFramer
        from pymodbus.framer.socket_framer import ModbusSocketFramer
        from pymodbus.server.async_io import ModbusTcpServer

        async def serve(framing: str, words: list[int]) -> None:
            framer = ModbusRtuFramer if framing == "rtu" else ModbusSocketFramer
            unit = ModbusSlaveContext(hr=ModbusSequentialDataBlock(40000, words), zero_mode=True)
            server = ModbusTcpServer(ModbusServerContext(slaves=unit, single=True), framer, address=("127.0.0.1", 0))
            serving = asyncio.create_task(server.serve_forever())
            await server.serving
            print(server.server.sockets[0].getsockname()[1], flush=True)
            await asyncio.wait([serving], timeout=120)

        asyncio.run(serve(sys.argv[1], [int(word) for word in sys.argv[2:]]))
        """;

    /// <param name="words">The holding registers from 40000.</param>
    public static Pymodbus Start(IEnumerable<ushort> words, bool rtu = false)
    {
        Assert.SkipUnless(
            Directory.Exists("/usr/lib/python3/dist-packages/pymodbus"),
            "Debian's python3-pymodbus is not installed."
        );
        return new(
            OutsideTool.Start(
                "/usr/bin/python3",
                ["-c", Script, rtu ? "rtu" : "tcp", .. words.Select(word => $"{word}")]
            )
        );
    }

    /// <summary>Waits until it listens. Call it once.</summary>
    public async Task<int> PortAsync() =>
        int.Parse(
            await server.StandardOutput.ReadLineAsync()
                ?? throw new InvalidOperationException(await server.StandardError.ReadToEndAsync()),
            CultureInfo.InvariantCulture
        );

    public void Dispose()
    {
        server.Kill();
        server.Dispose();
    }
}
