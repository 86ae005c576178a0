using System.Net;
using System.Net.Sockets;
using System.Text.Json.Nodes;
using Sep2.Iec104;
using Sep2.SunSpec;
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
            [1, 701, 702, 703, 704, 705, 706, 712],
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
    public async Task A_wrong_unit_is_an_error_with_a_remedy()
    {
        var (code, _, error) = await ScanAsync("--unit", "9");
        Assert.Equal(1, code);
        Assert.Matches("exception 11.*Check --unit", error);
    }

    private static async Task<(int Code, string Output, string Error)> ScanAsync(params string[] options)
    {
        var image = new SunSpecImage(new(new("Example\e[2J", "Battery"), new() { MaxW = 50_000 }), TimeProvider.System);
        image.Update(new() { Der = new() { W = -45_000 } });
        using var listener = new TcpListener(IPAddress.Loopback, 0);
        listener.Start();
        var serving = Task.Run(async () =>
            await ModbusServer.ServeAsync(new TcpPipe(await listener.AcceptSocketAsync()), unit =>
                unit == 1 ? image : null
            )
        );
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
