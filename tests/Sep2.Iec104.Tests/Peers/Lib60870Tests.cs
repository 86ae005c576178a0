using System.IO.Pipelines;
using System.Net;
using System.Net.Sockets;

namespace Sep2.Iec104.Tests;

public sealed class Lib60870Tests
{
    [Fact]
    public async Task The_example_client_of_lib60870_interrogates_our_station()
    {
        var client = Environment.GetEnvironmentVariable("SEP2_LIB60870_CLIENT");
        Assert.SkipWhen(
            string.IsNullOrEmpty(client),
            "SEP2_LIB60870_CLIENT names no build of lib60870's simple_client."
        );
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        var run = OutsideTool.RunAsync(client, "127.0.0.1", $"{((IPEndPoint)listener.LocalEndpoint).Port}");
        var plant = new Plant(TimeProvider.System);
        plant.Points.AddRange([
            new(M_ME_TE_1, new(70_000), -300, Time: Evening),
            new(M_SP_NA_1, new(5), 1),
            new(M_SP_NA_1, new(6), 0),
        ]);
        await using var stream = new NetworkStream(await listener.AcceptSocketAsync(), ownsSocket: true);
        await using var station = new ControlledStation(
            new Wire.End(PipeReader.Create(stream), PipeWriter.Create(stream)),
            plant,
            new(),
            TimeProvider.System
        );

        var output = await run;
        Assert.All(
            ["STARTDT_CON", "IOA: 70000 value: -300", "IOA: 5 value: 1", "IOA: 6 value: 0", "C_TS_TA_1"],
            expected => Assert.Contains(expected, output)
        );
    }
}
