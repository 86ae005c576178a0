using System.Net;
using System.Net.Sockets;
using System.Text.Json.Nodes;
using Sep2.Iec104;
using Sep2.SunSpec;
using Sep2.SunSpec.Tests;
using Sep2.Tunnel;
using Sep2Server.Commands;

namespace Sep2Server.Tests;

public sealed class SunSpecCommandTests
{
    [Fact]
    public async Task A_scan_prints_the_device_and_leaves_out_what_it_lacks()
    {
        var report = JsonNode.Parse((await ScanAsync("--json")).Output)!;
        Assert.Equal((50_000, -45_000), ((int)report["ratings"]!["maxW"]!, (int)report["reading"]!["der"]!["w"]!));
        Assert.Null(report["reading"]!["der"]!["var"]);
        Assert.Equal(
            [1, 701, 702, 703, 704, 705, 706, 712, 707, 708, 709, 710, 711],
            report["models"]!.AsArray().Select(model => (int)model!["id"]!)
        );
    }

    [Fact]
    public async Task Points_are_listed_and_the_devices_text_cannot_steer_the_terminal()
    {
        var (_, output, _) = await ScanAsync("--points");
        Assert.Matches(@"40080  W +-45000 W", output);
        Assert.Contains(@"manufacturer=Example\u001B[2J", output);
    }

    [Fact]
    public async Task A_scan_shows_the_quirks_that_apply_with_their_sources_and_what_was_passed_over()
    {
        var bus = new FieldBus(
            FieldDevices.Inverter("SolarEdge ").WithMeter(2500, "Export+Import").AddRegisters(64001, [])
        );
        var (_, output, _) = await ScanAsync(pipe => bus.ServeAsync(pipe, default));
        Assert.Matches(@"quirk +A meter behind it counts export as positive. \(WillCodeForCats", output);
        Assert.Matches("note +These models are not known, and are skipped: 64001", output);
        Assert.Matches("reading.meter +w=2500", output);
        Assert.Matches(
            "reading.meter +w=-2500",
            (await ScanAsync(pipe => bus.ServeAsync(pipe, default), "--meter-positive-is-export", "false")).Output
        );
    }

    [Fact]
    public async Task A_wrong_unit_is_an_error_with_a_remedy()
    {
        var (code, _, error) = await ScanAsync("--unit", "9");
        Assert.Equal(1, code);
        Assert.Matches("exception 11.*Check --unit", error);
    }

    private static Task<(int Code, string Output, string Error)> ScanAsync(params string[] options)
    {
        var image = new SunSpecImage(new(new("Example\e[2J", "Battery"), new() { MaxW = 50_000 }), TimeProvider.System);
        image.Update(new() { Der = new() { W = -45_000 } });
        return ScanAsync(pipe => ModbusServer.ServeAsync(pipe, unit => unit == 1 ? image : null), options);
    }

    private static async Task<(int Code, string Output, string Error)> ScanAsync(
        Func<SocketConnection, Task> serve,
        params string[] options
    )
    {
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        var serving = Task.Run(async () =>
        {
            await using var connection = new SocketConnection(await listener.AcceptSocketAsync());
            await serve(connection);
        });
        var (output, error) = (new StringWriter(), new StringWriter());
        var code = await Cli.RunAsync(
            [SunSpecCommand.Create()],
            ["sunspec", "scan", $"{listener.LocalEndpoint}", .. options],
            output,
            error
        );
        await serving;
        return (code, output.ToString(), error.ToString());
    }
}
